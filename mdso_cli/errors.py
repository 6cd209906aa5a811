"""Failures that a user can act on. The command line prints them and exits with status 1."""


class MdsoError(Exception):
    """Says what went wrong and what to try."""


class InputError(MdsoError, ValueError):
    """A file that cannot be used, named with the line at fault where there is one."""

    def __init__(self, source: str, cause: str, *, line: int | None = None, hint: str = "") -> None:
        where = source if line is None else f"{source}, line {line}"
        super().__init__(f"{where}: {cause}." + (f" {hint}" if hint else ""))


class NoLayoutError(MdsoError):
    """The input is well formed, but a step left nothing to lay out."""
