"""Between PAF's "matching bases" and the share of bases in which two reads differ."""

import numpy as np

from mdso_cli.records.columns import Floats
from mdso_cli.records.geometry import overlap_length
from mdso_cli.records.reads import Overlaps

# Matching bases are those in shared k-mers of this length, as minimap2 counts them.
K = 15
_STEPS = 4096


def matching_share(differences: Floats) -> Floats:
    """The share of bases in a run of `K` matches or more, if differences fall at random."""
    return (1 - differences) ** K * (1 + (K - 1) * differences)


_FALLING = np.linspace(0.5, 0, _STEPS)
_BY_SHARE = np.interp(np.arange(_STEPS + 1) / _STEPS, matching_share(_FALLING), _FALLING)


def differences(overlaps: Overlaps) -> Floats:
    """Per base. Overlappers differ in how they count matches, so compare only within one input."""
    share = overlaps.matches / np.maximum(overlap_length(overlaps), 1).astype(np.float32)
    return _BY_SHARE.astype(np.float32).take((share * _STEPS).astype(np.intp), mode="clip")
