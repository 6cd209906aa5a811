"""One job's share of the steps that follow a checkpoint."""

from collections.abc import Sequence

from mdso_cli.aligning.stage import align_share
from mdso_cli.comparison.reference import read_reference
from mdso_cli.comparison.stage import choose_turns
from mdso_cli.consensus.stage import call_consensus, polish_layout
from mdso_cli.errors import MdsoError
from mdso_cli.formats.jobs.kinds import JobFile
from mdso_cli.formats.jobs.shards import write_shard
from mdso_cli.formats.streams.outputs import Outputs
from mdso_cli.progress import Progress
from mdso_cli.running.checkpoint import open_checkpoint
from mdso_cli.threads import Share


def run_polishing(path: str, output: str, share: Share, threads: int, progress: Progress) -> None:
    with Outputs([output], inputs=[path]) as outputs, open_checkpoint([path], ()) as saved:
        windows = polish_layout(saved.layout, saved.sequences, threads, progress, share)
        with outputs.open(output) as stream:
            write_shard(stream, JobFile.POLISHED, (saved.identity, None), share, windows)
    progress.note(f"polish: {len(windows):,} windows")


def run_aligning(
    paths: Sequence[str],
    reference: str | None,
    output: str,
    share: Share,
    threads: int,
    progress: Progress,
) -> None:
    with (
        Outputs([output], inputs=[*paths, reference]) as outputs,
        open_checkpoint(paths, [JobFile.POLISHED]) as saved,
    ):
        if (polished := saved.polished()) is None:
            raise MdsoError("reads are aligned to the consensus. Add the shards of `mdso polish`.")
        records = () if reference is None else read_reference(reference, progress)
        layout, sequences = saved.layout, saved.sequences
        consensus, _ = call_consensus(layout, sequences, threads, progress, polished)
        turns = choose_turns(consensus, layout.contigs, records)
        rows = align_share(layout, sequences, consensus, turns, share, threads, progress)
        with outputs.open(output) as stream:
            write_shard(stream, JobFile.ALIGNED, (saved.identity, turns), share, rows)
    progress.note(f"align: {rows.primary.sum():,} reads")
