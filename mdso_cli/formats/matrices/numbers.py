"""Numbers as spreadsheets write them: decimal commas, grouped thousands, percentages."""

import re
from collections.abc import Iterable

import numpy as np

MISSING = {"", "-", ".", "?", "na", "n/a", "#n/a", "nan", "null", "none"}


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{grouping} \xa0\u202f'’]\d{{3}})+|\d+"
    body = rf"(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[-+−]?(?:(?:{body})(?:e[-+]?\d+)?[ \xa0]?%?|inf|infinity)", re.I | re.A)


_WITH_MARK = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    return any(pattern.fullmatch(cell) for pattern in _WITH_MARK.values())


def is_word(cell: str) -> bool:
    return not is_number(cell) and not is_missing(cell)


class BadNumber(ValueError):
    def __init__(self, index: int, cause: str, hint: str = "") -> None:
        self.index, self.cause, self.hint = index, cause, hint


class NumberReader:
    """Holds one file to one decimal mark: the given one, or the first that a number proves."""

    def __init__(self, mark: str | None, expects_points: bool) -> None:
        self._mark = mark
        self._expects_points = expects_points

    def learn(self, cells: Iterable[str]) -> None:
        """Look for a number that can be read only one way, such as 0,25 but not 1,250."""
        if self._mark is None:
            readings = (_readings(cell) for cell in cells if "." in cell or "," in cell)
            self._mark = next((next(iter(found)) for found in readings if len(found) == 1), None)

    def read(self, cells: list[str]) -> np.ndarray:
        """Missing cells become NaN."""
        joined = "\0".join(cells)
        if "." in joined or "," in joined:
            self.learn(cells)
        try:
            if self._mark == "," and "." not in joined:
                return np.array(joined.replace(",", ".").split("\0") if cells else [], float)
            if self._mark == "." or "." not in joined:
                return np.array(cells, float)
        except ValueError:
            pass
        return np.array([self._read_one(index, cell) for index, cell in enumerate(cells)])

    def _read_one(self, index: int, cell: str) -> float:
        if is_missing(cell):
            return np.nan
        readings = _readings(cell)
        if not readings:
            raise BadNumber(index, f"{cell[:40]!r} is not a number")
        if self._mark in readings:
            return readings[self._mark]
        if self._mark is None and (
            len(set(readings.values())) == 1 or (self._expects_points and "," not in cell)
        ):
            return next(iter(readings.values()))
        hint = "Give the decimal mark with --decimal, or format all cells alike."
        if self._mark is None:
            options = " or ".join(f"{value:g}" for value in readings.values())
            raise BadNumber(index, f"{cell!r} may be {options}", hint)
        raise BadNumber(index, f"{cell!r} does not fit the decimal mark {self._mark!r}", hint)


def _readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that it fits."""
    readings = {}
    for mark, pattern in _WITH_MARK.items():
        if pattern.fullmatch(cell):
            bare = re.sub(rf"[^\w+{mark}-]", "", cell.replace("−", "-")).replace(mark, ".")
            readings[mark] = float(bare) / (100 if cell.endswith("%") else 1)
    return readings
