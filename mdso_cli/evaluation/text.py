"""A score as text for a person."""

from collections.abc import Sequence

from mdso_cli.evaluation.result import Score


def describe(score: Score) -> str:
    figures = [
        ("complete", f"{score.complete:,} of {score.replicons:,} replicons"),
        ("contigs", f"{len(score.contigs):,}"),
        ("misjoins", f"{len(score.misjoins):,}"),
        ("placed", f"{score.placed:.2%} ({score.placed_reads:,} of {score.expected_reads:,})"),
        (
            "misplaced",
            f"{score.misplaced:.2%} ({score.misplaced_reads:,} of {score.scored_reads:,})",
        ),
        ("not scored", f"{score.reads - score.scored_reads:,} of {score.reads:,} laid-out reads"),
        ("tau", format_tau(score.tau)),
        ("error", "-" if score.error_bp is None else f"{score.error_bp:,} bp"),
        ("NGA50", f"{score.nga50:,} bp"),
    ]
    contigs = [
        ("contig", "length", "topology", "reads", "replicon", "tau", "misjoins", "misplaced")
    ] + [
        (
            *(contig.name, f"{contig.length:,}", contig.topology, f"{contig.reads:,}"),
            *(contig.replicon or "-", format_tau(contig.tau)),
            *(f"{contig.misjoins:,}", f"{contig.misplaced_reads:,}"),
        )
        for contig in score.contigs
    ]
    misjoins = [("misjoin", "kind", "from", "to")] + [
        (
            f"{misjoin.contig}:{misjoin.position}",
            misjoin.kind,
            f"{misjoin.from_replicon}:{misjoin.from_position}",
            f"{misjoin.to_replicon}:{misjoin.to_position}",
        )
        for misjoin in score.misjoins
    ]
    incomplete = [("not complete", "why")] + [
        (entry.replicon, entry.explanation) for entry in score.incomplete
    ]
    tables = (figures, incomplete, contigs, misjoins)
    return "\n".join(_aligned(rows) for rows in tables if len(rows) > 1)


def format_tau(tau: float | None) -> str:
    return "-" if tau is None else f"{tau:.5f}"


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in rows)
