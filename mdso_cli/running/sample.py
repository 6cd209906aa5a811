"""One sample, from its files to its outputs. Slow modules are imported only if they are needed."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import replace
from time import perf_counter

from mdso_cli.assembly.pipeline import lay_out
from mdso_cli.errors import MdsoError
from mdso_cli.formats.reads.sequences import Sequences
from mdso_cli.formats.streams.outputs import Outputs, output_folder
from mdso_cli.overlapping.inputs import load_input
from mdso_cli.progress import Caution, Progress
from mdso_cli.records.comparison import Record
from mdso_cli.records.layout import Layout, Step
from mdso_cli.records.reads import Reads
from mdso_cli.running.checkpoint import Checkpoint, open_checkpoint, takes_up_checkpoint
from mdso_cli.running.findings import Findings
from mdso_cli.running.request import Request
from mdso_cli.running.writing import output_paths, write_outputs
from mdso_cli.threads import granting


def run_sample(request: Request, progress: Progress, began: float | None = None) -> Findings:
    """Files appear all together or not at all. `began` is the run's start by `perf_counter`."""
    began = began or perf_counter()
    progress = log = _WarningLog(progress)
    reference = [] if request.reference is None else [request.reference]
    with (
        output_folder(request.out_dir),
        Outputs(output_paths(request), inputs=[*request.inputs, *request.reads, *reference]) as out,
        granting(request.threads),
        ExitStack() as stack,
    ):
        records = _expected(request, progress)
        saved, sequences = None, None
        if takes_up_checkpoint(request.inputs):
            saved = stack.enter_context(_resumed(request, progress))
            request, layout, sequences = saved.continued_by(request), saved.layout, saved.sequences
        else:
            layout, sequences = stack.enter_context(_laid_out(request, progress, began))
        found = Findings(layout, log.warnings)
        if sequences is not None:
            _add_bases(found, request, sequences, records, saved, progress)
        write_outputs(out, request, found, sequences, progress, began)
    return found


@contextmanager
def _laid_out(
    request: Request, progress: Progress, began: float
) -> Iterator[tuple[Layout, Sequences | None]]:
    with load_input(
        request.inputs,
        reads=request.reads,
        preset=request.preset,
        overlapper=request.overlapper,
        threads=request.threads,
        progress=progress,
        keep_tags=request.writes("bam", "checkpoint"),
        check_sequences=request.check_sequences,
    ) as loaded:
        reads, sequences = loaded.reads, loaded.sequences
        _check_names(request, reads)
        loading = Step("load", len(reads), len(reads), "reads", perf_counter() - began)
        layout = lay_out(
            reads,
            loaded.hand_over(),
            request.options,
            progress,
            sequences=sequences,
            threads=request.threads,
        )
        yield replace(layout, steps=(loading, *layout.steps)), sequences


@contextmanager
def _resumed(request: Request, progress: Progress) -> Iterator[Checkpoint]:
    if request.reads:
        raise MdsoError("a checkpoint holds its reads. Leave out --reads.")
    with open_checkpoint(request.inputs) as saved:
        _check_names(request, saved.layout.reads)
        for warning in saved.warnings:
            progress.warn(warning)
        yield saved


def _check_names(request: Request, reads: Reads) -> None:
    if request.writes("bam"):
        from mdso_cli.formats.results.bam import check_names

        check_names(reads.names)


def _expected(request: Request, progress: Progress) -> Sequence[Record]:
    if request.reference is None:
        return ()
    from mdso_cli.comparison.reference import read_reference

    return read_reference(request.reference, progress)


def _add_bases(
    found: Findings,
    request: Request,
    sequences: Sequences,
    records: Sequence[Record],
    saved: Checkpoint | None,
    progress: Progress,
) -> None:
    """The consensus, the alignments and the comparison, as far as they were asked for."""
    if not (request.aligns or request.consensus or request.writes("consensus")):
        return
    from mdso_cli.consensus.stage import call_consensus

    layout, threads = found.layout, request.threads
    consensus, step = call_consensus(
        layout, sequences, threads, progress, saved.polished() if saved else None
    )
    layout = replace(layout, steps=(*layout.steps, step))
    found.layout, found.consensus = layout, consensus
    if not request.aligns:
        return
    from mdso_cli.aligning.stage import align_layout
    from mdso_cli.comparison.stage import choose_turns, compare

    turns, phase = choose_turns(consensus, layout.contigs, records), request.writes("haplotypes")
    placed = saved.aligned(turns) if saved else None
    aligned = align_layout(layout, sequences, consensus, turns, phase, threads, progress, placed)
    found.layout, found.consensus, found.aligned = aligned.layout, aligned.consensus, aligned
    if records:
        found.compared = compare(aligned, records)


class _WarningLog(Progress):
    """Passes everything on, and keeps the warnings."""

    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.warnings: list[Caution] = []

    def note(self, message: str) -> None:
        self.progress.note(message)

    def detail(self, message: str) -> None:
        self.progress.detail(message)

    def warn(self, message: str) -> None:
        self.warnings.append(message if isinstance(message, Caution) else Caution("other", message))
        self.progress.warn(message)

    def bar(  # type: ignore[override]
        self, label: str, total: int | None
    ) -> AbstractContextManager[Callable[[int], None]]:
        return self.progress.bar(label, total)
