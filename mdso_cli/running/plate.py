"""Runs the samples of a plate side by side, each in a process of its own.

Small samples spend their time in Python, which threads cannot share. A forked process starts with
the libraries loaded, and if the system kills it, the other samples go on.
"""

import json
import multiprocessing
import os
from collections.abc import Generator, Mapping
from contextlib import closing, suppress
from dataclasses import replace
from importlib import import_module
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

from mdso_cli.errors import InputError, MdsoError, NoLayoutError
from mdso_cli.formats.streams.outputs import Outputs, output_folder
from mdso_cli.formats.streams.signals import uninterrupted
from mdso_cli.progress import Progress
from mdso_cli.running.overview import NO_READS, Outcome, verdict_of, write_overview
from mdso_cli.running.request import FOLDER_FILES, Request
from mdso_cli.running.sample import run_sample
from mdso_cli.running.samples import PLATE_PAGE, PLATE_TABLE, Sample
from mdso_cli.running.writing import output_paths

# With less input to a thread, a plate is done sooner with a sample on each core.
_BYTES_PER_THREAD = 25_000_000
# What a single run imports on demand.
_LATE_MODULES = (
    *("mdso_cli.overlapping.overlapper", "mdso_cli.consensus.stage", "mdso_cli.aligning.stage"),
    *("mdso_cli.comparison.stage", "mdso_cli.formats.results.bam", "mdso_cli.report.page"),
)

# A sample's error, if any, and whether its own files are the cause.
_Ending = tuple[str | None, bool]


def run_plate(request: Request, samples: Mapping[str, Sample], progress: Progress) -> None:
    """A sample that fails for its own reads or map is a result, unless all do."""
    folder = request.out_dir or ""
    page = os.path.join(folder, PLATE_PAGE)
    requests = {name: _request_of(request, name, sample) for name, sample in samples.items()}
    outcomes: dict[str, Outcome] = dict.fromkeys(samples, "")
    faults = []
    with output_folder(folder), closing(_run_all(requests, request.threads)) as endings:
        Outputs([page, os.path.join(folder, PLATE_TABLE)])  # checks both before the work
        _load_libraries(request, samples)
        for name, (error, is_own_fault) in endings:
            summary = Path(folder, name, FOLDER_FILES["summary"])
            outcome = outcomes[name] = error or json.loads(summary.read_bytes())
            if isinstance(outcome, str):
                progress.warn(f"{name} failed: {outcome}")
                _remove_results(requests[name])
                faults += [name] * (not is_own_fault)
            else:
                progress.note("{}: {}. {}".format(name, *verdict_of(outcome)))
                for warning in outcome["warnings"]:
                    progress.warn(f"{name}: {warning['message']}")
        write_overview(folder, outcomes)
    done = sum(not isinstance(outcome, str) for outcome in outcomes.values())
    tally = f"{done} of {len(samples)} samples have a layout: see {page}"
    if faults:
        raise MdsoError(f"{min(faults)} failed for a cause other than its reads. {tally}")
    if not done:
        raise NoLayoutError(tally)
    progress.note(tally)


def _request_of(plate: Request, name: str, sample: Sample) -> Request:
    folder = os.path.join(plate.out_dir or "", name)
    size = sum(os.path.getsize(file) for file in sample.files if os.path.exists(file))
    return replace(
        plate,
        inputs=tuple(sample.files),
        preset=sample.preset or plate.preset,
        threads=min(1 + size // _BYTES_PER_THREAD, plate.threads),
        reference=sample.reference,
        files={kind: os.path.join(folder, file) for kind, file in plate.files.items()},
        out_dir=folder,
    )


def _load_libraries(request: Request, samples: Mapping[str, Sample]) -> None:
    for module in _LATE_MODULES:
        import_module(module)
    from mdso_cli.comparison.reference import read_reference
    from mdso_cli.report.templates import compile_templates

    compile_templates()
    if request.reference is not None:  # a fault in it would fail every sample
        read_reference(request.reference, Progress())
    for own in [sample.reference for sample in samples.values() if sample.reference][:1]:
        with suppress(InputError):  # this loads its parser; the sample will report the fault
            read_reference(own, Progress())


def _run_all(
    requests: Mapping[str, Request], threads: int
) -> Generator[tuple[str, _Ending], None, None]:
    """Yield each sample as it ends. Large ones start first, so that none is left for last."""
    context = multiprocessing.get_context("fork")
    waiting = sorted(requests, key=lambda name: -requests[name].threads)
    running: dict[Any, tuple[str, Any]] = {}  # the sample and the process, by their pipe
    try:
        while waiting or running:
            while waiting and requests[waiting[0]].threads <= threads:
                name, (outlet, inlet) = waiting.pop(0), context.Pipe(duplex=False)
                process = context.Process(target=_run_one, args=(requests[name], inlet))
                with inlet:
                    process.start()
                running[outlet] = name, process
                threads -= requests[name].threads
            for ready in wait(list(running)):
                name, process = running.pop(ready)
                threads += requests[name].threads
                yield name, _ending(ready, process)
    finally:
        with uninterrupted():
            for _, process in running.values():
                process.terminate()
            for _, process in running.values():
                process.join()


def _run_one(request: Request, pipe: Connection) -> None:
    try:
        if not request.inputs:
            raise NoLayoutError(NO_READS)
        run_sample(request, Progress())
        pipe.send((None, False))
    except MdsoError as error:
        pipe.send((str(error), isinstance(error, InputError | NoLayoutError)))
    except Exception as error:
        pipe.send((f"{error!r}. Run this sample alone to see more.", False))
    except BaseException:  # a signal to stop, after which the unfinished files are gone
        os._exit(1)


def _ending(pipe: Any, process: Any) -> _Ending:
    try:
        with pipe:
            return pipe.recv()
    except EOFError:
        return "its process was killed, as the system does when memory runs out.", False
    finally:
        process.join()


def _remove_results(request: Request) -> None:
    """Those of an earlier run would pass for this one's."""
    inputs = set(map(os.path.realpath, [*request.inputs, request.reference or ""]))
    for path in output_paths(request):
        if os.path.realpath(path) not in inputs:
            with suppress(OSError):
                os.unlink(path)
    with suppress(OSError):
        os.rmdir(request.out_dir or "")
