"""A sample's result in a word and in a sentence, from its summary as the JSON file has it."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from mdso_cli.formats.results.summary_text import count
from mdso_cli.records.comparison import Verdict

_MAX_NAMED = 3  # contigs in one sentence


def overall_verdict(summary: Mapping[str, Any]) -> tuple[str, str]:
    """The word is the worst verdict among the contigs that match a record, or "assembled" without
    a reference. It is "mixed" for variants, and if mixed sites are all that is amiss."""
    rows, variants = summary.get("comparison") or [], summary["variants"]
    matched = [row for row in rows if row["contig"] and row["record"]]
    tally = Counter(row["verdict"] for row in rows)
    worst = (v for v in (Verdict.PARTIAL, Verdict.DIFFERS, Verdict.IDENTICAL) if tally[v])
    word = str(next(worst, Verdict.UNRELATED)) if rows else "assembled"
    if not matched:
        sentences = [_found(summary), *["Nothing in the reference matches."] * bool(rows)]
    elif len(matched) <= _MAX_NAMED:
        sentences = [row["description"] for row in matched]
    else:
        kinds = ", ".join(f"{n:,} {v}" for v, n in Counter(r["verdict"] for r in matched).items())
        sentences = [f"{len(matched):,} contigs match the reference: {kinds}."]
    if matched and tally[Verdict.UNRELATED]:
        sentences.append(f"Also found: {count(tally[Verdict.UNRELATED], 'unrelated contig')}.")
    if matched and tally[Verdict.MISSING]:
        sentences.append(f"Not found: {count(tally[Verdict.MISSING], 'record')} of the reference.")
    if variants:
        shares = ", ".join(f"{c['name']} {c['share']:.0%}" for c in variants[0]["contigs"])
        sentences.append(f"The sample holds variants of one molecule: {shares}.")
    has_sites = any(warning["code"] == "mixed_sites" for warning in summary.get("warnings", []))
    sentences += ["Some sites are mixed."] * (has_sites and not variants)
    is_clean = word in ("assembled", Verdict.IDENTICAL)
    is_mixed = (variants and word != Verdict.UNRELATED) or (has_sites and is_clean)
    return "mixed" if is_mixed else word, " ".join(sentences)


def tone(summary: Mapping[str, Any]) -> str:
    """The verdict's colour in page.css. Only a sample with nothing else to check is green."""
    word, rows = overall_verdict(summary)[0], summary.get("comparison") or []
    if word in (Verdict.DIFFERS, Verdict.UNRELATED):
        return "bad"
    if (
        word == "mixed"
        or summary.get("warnings")
        or {row["verdict"] for row in rows} - {Verdict.IDENTICAL}
    ):
        return "caution"
    return "good" if rows else "plain"


def _found(summary: Mapping[str, Any]) -> str:
    contigs = summary["contigs"]
    if len(contigs) > _MAX_NAMED:
        circles = sum(contig["topology"] == "circular" for contig in contigs)
        return f"{len(contigs):,} contigs, {circles:,} circular, of {summary['total_length']:,} bp."
    each = ", ".join(f"{contig['length']:,} bp {contig['topology']}" for contig in contigs)
    return f"{count(len(contigs), 'contig')}: {each}."
