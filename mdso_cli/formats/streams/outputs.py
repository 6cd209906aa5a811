"""Output files that are checked before the work and appear whole or not at all."""

import os
import stat
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Self

from mdso_cli.errors import MdsoError
from mdso_cli.formats.streams.folders import expand_folders
from mdso_cli.formats.streams.inputs import StrPath
from mdso_cli.formats.streams.signals import uninterrupted

_STANDARD_STREAMS = {"-": 1, "/dev/stdout": 1, "/dev/stderr": 2}
_DESCRIPTOR_FOLDERS = ("/dev/fd", "/proc/self/fd")


class OutputError(MdsoError):
    def __init__(self, path: str, cause: str, hint: str = "") -> None:
        name = "standard output" if path == "-" else path
        super().__init__(f"{name}: cannot be written ({cause}). {hint}".rstrip())


class Outputs:
    """All the outputs of one run. "-" is standard output; None, an output not asked for.

        with Outputs([table, fasta], inputs=paths) as outputs:  # checks every path
            ...  # the work
            with outputs.open(table) as stream:
                stream.write(b"...")

    Files take their names together when the outer block ends well. Pipes and devices are written
    directly, and one whose reader has left, as `head` does, just ends its `open` block.
    """

    def __init__(
        self, paths: Iterable[StrPath | None], *, inputs: Iterable[StrPath | None] = ()
    ) -> None:
        self._drafts: dict[str, str] = {}  # the temporary file of each path
        self._outdated: list[str] = []
        sources = expand_folders([path for path in inputs if path is not None])
        read = {_identity(0 if source == "-" else source) for source in sources}
        written = set()
        for path in (os.fspath(path) for path in paths if path is not None):
            with _explained(path):
                _check_writable(path)
            identity = _identity(_descriptor(path) or path)
            if identity is None:
                continue
            if identity in read:
                raise OutputError(path, "it is also an input", "Choose another name.")
            if identity in written:
                raise OutputError(path, "two outputs would go there", "Give each its own name.")
            written.add(identity)

    def __enter__(self) -> Self:
        return self

    @contextmanager
    def open(self, path: StrPath) -> Iterator[BinaryIO]:
        path = os.fspath(path)
        with _explained(path), suppress(BrokenPipeError):
            if is_stream(path):
                descriptor = _descriptor(path)
                with open(descriptor or path, "wb", closefd=descriptor is None) as stream:
                    yield stream
                return
            draft = self._drafts[path] = _draft_beside(path)
            with open(draft, "xb") as stream:
                with suppress(OSError):  # a new file, or a file system without modes
                    os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
                yield stream

    @contextmanager
    def open_beside(self, path: StrPath, suffix: str, replaces: str) -> Iterator[tuple[str, str]]:
        """For an index of a file just written: where that file is for now, and where to write.

        An older index with the suffix `replaces` is removed, as it would not fit.
        """
        self._outdated.append(os.fspath(path) + replaces)
        index = os.fspath(path) + suffix
        self._drafts[index] = _draft_beside(index)
        with _explained(index):
            yield self._drafts[os.fspath(path)], self._drafts[index]

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        with uninterrupted():
            try:
                if failure is None:
                    for path, draft in self._drafts.items():
                        with _explained(path):
                            os.replace(draft, os.path.realpath(path))
            finally:
                for draft in [*self._drafts.values(), *(() if failure else self._outdated)]:
                    with suppress(OSError):
                        os.unlink(draft)


@contextmanager
def output_folder(path: StrPath | None) -> Iterator[None]:
    """Make the folder and its parents. Those that were new and stay empty are removed again."""
    folders = [] if path is None else [Path(path), *Path(path).parents]
    new = [folder for folder in folders if not os.path.lexists(folder)]
    try:
        if path is not None:
            if os.path.isfile(path) or os.fspath(path) in ("", "-"):
                raise OutputError(os.fspath(path) or "''", "it is no folder", "Name a folder.")
            with _explained(os.fspath(path)):
                os.makedirs(path, exist_ok=True)
        yield
    finally:
        for folder in new:
            with suppress(OSError):
                folder.rmdir()


def _descriptor(path: str) -> int | None:
    """The open descriptor that `path` names. Opening it afresh would undo a shell's `>>`."""
    folder, name = os.path.split(path)
    if folder in _DESCRIPTOR_FOLDERS and name.isdecimal():
        return int(name)
    return _STANDARD_STREAMS.get(path)


def is_stream(path: str) -> bool:
    return _descriptor(path) is not None or (os.path.exists(path) and not os.path.isfile(path))


def _identity(file: str | int) -> Hashable | None:
    """Equal for two names of one file. None for /dev/null, a terminal or a socket: shareable."""
    try:
        status = os.stat(file)
    except OSError:
        return os.path.realpath(file) if isinstance(file, str) else None
    if stat.S_ISCHR(status.st_mode) or stat.S_ISSOCK(status.st_mode):
        return None
    return status.st_dev, status.st_ino


def _draft_beside(path: str) -> str:
    return os.path.join(os.path.dirname(os.path.realpath(path)), f".mdso-{os.urandom(6).hex()}")


def _check_writable(path: str) -> None:
    if (descriptor := _descriptor(path)) is not None:
        os.fstat(descriptor)
        return
    if os.path.isdir(path) or not os.path.basename(path):
        raise OutputError(path or "''", "that is not a file's name", "Name a file, not a folder.")
    if not os.path.isdir(os.path.dirname(os.path.realpath(path))):
        raise OutputError(path, "its folder does not exist", "Create the folder first.")
    with suppress(FileNotFoundError):
        os.stat(path)  # raises for a name that is too long, or a loop of links
        if not os.access(path, os.W_OK):
            raise OutputError(path, "Permission denied")
    if not is_stream(path):
        with uninterrupted(), open(_draft_beside(path), "xb") as trial:
            os.unlink(trial.name)


@contextmanager
def _explained(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(path, error.strerror or str(error)) from None
