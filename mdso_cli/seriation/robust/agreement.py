"""How far the two items of a link agree on which others they are most similar to."""

import numpy as np
from scipy import sparse

from mdso_cli.eigen.indices import entry_rows
from mdso_cli.seriation.robust import _branches
from mdso_cli.seriation.robust.links import pattern, row_max, strongest, with_data

# An item's profile is its strongest links. The limit bounds the work per entry.
PROFILE_LINKS = 64
# Squared, the many weak links of a repeat count for less than the few strong ones.
PROFILE_POWER = 2
# A link on which nothing agrees may still be the only one across a gap.
MIN_AGREEMENT = 0.02


def agreement(similarity: sparse.csr_array) -> np.ndarray:
    """For each entry, the cosine between the profiles of its two items."""
    profile = strongest(similarity, PROFILE_LINKS)
    relative = profile.data / row_max(profile, profile.data)[entry_rows(profile)]
    profile = with_data(profile, relative**PROFILE_POWER) + sparse.eye_array(similarity.shape[0])
    rows = entry_rows(profile)
    unit = profile.data / np.sqrt(np.bincount(rows, profile.data**2))[rows]
    cosine = np.zeros(similarity.nnz)
    _branches.row_products(*pattern(similarity), cosine, *pattern(profile), unit)
    return np.maximum(cosine, MIN_AGREEMENT)
