"""Items vote for or against features, and a group's profile is what its items agree on."""

from dataclasses import dataclass
from typing import Any

import numpy as np

# Log odds that make a full vote. No entry counts for more, since any may be wrong.
FULL_VOTE = 4.0
# A profile takes a side if that has this share of the votes, and more than one item's.
MIN_MAJORITY = 0.75
MIN_VOTES = 1.25
# An item fits a group unless another is likelier by these log odds.
MIN_LEAD = 2.0
# Added to the votes of each side, so that a small group's shares are not certain.
PSEUDO_VOTES = 0.1
# Items settle in two or three rounds; a few may swing between groups for ever.
MAX_ROUNDS = 8

NO_GROUP = -1


@dataclass(frozen=True)
class Votes:
    """Two matrices of items by features, dense or sparse, with entries from 0 to 1."""

    yes: Any
    no: Any

    @classmethod
    def of(cls, evidence: Any) -> "Votes":
        """`evidence` holds the natural log of the odds that an item has a feature; 0 if unknown."""
        size = abs(evidence)
        yes, no = ((size + sign * evidence) / (2 * FULL_VOTE) for sign in (1, -1))
        if isinstance(evidence, np.ndarray):
            return cls(np.minimum(yes, 1), np.minimum(no, 1))
        return cls(yes.minimum(1), no.minimum(1))

    def tally(self, group: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The votes for and against, as groups by features."""
        members = (group == np.arange(count)[:, None]).astype(self.yes.dtype)
        return members @ self.yes, members @ self.no

    def profiles(self, group: np.ndarray, count: int) -> np.ndarray:
        """Groups by features: 1 for, -1 against, and 0 if the votes are few or divided."""
        yes, no = self.tally(group, count)
        needed = np.maximum(MIN_MAJORITY * (yes + no), MIN_VOTES)
        return (yes >= needed).astype(np.int8) - (no >= needed)

    def refined(self, group: np.ndarray, count: int) -> np.ndarray:
        """Move each item to the group whose votes predict its own best, until none moves."""
        floor = np.exp(-FULL_VOTE)
        voting = (self.yes + self.no).sum(axis=1) > 0
        for _ in range(MAX_ROUNDS):
            yes, no = self.tally(group, count)
            share = ((yes + PSEUDO_VOTES) / (yes + no + 2 * PSEUDO_VOTES)).clip(floor, 1 - floor)
            likelihood = self.yes @ np.log(share.T) + self.no @ np.log1p(-share.T)
            before, group = group, np.where(voting, likelihood.argmax(axis=1), NO_GROUP)
            if np.array_equal(before, group):
                break
        return group

    def fits(self, profiles: np.ndarray) -> np.ndarray:
        """Items by groups: true for an item's best group, and for all that are nearly as good."""
        # What a full vote against costs, by the profile's value: 0, 1, and -1.
        price = np.array([np.log(2), FULL_VOTE, 0], self.yes.dtype)
        cost = self.no @ price[profiles.T] + self.yes @ price[-profiles.T]
        return cost < cost.min(axis=1, keepdims=True) + MIN_LEAD


def only_fit(fits: np.ndarray) -> np.ndarray:
    """Each item's group if it fits just one, or else `NO_GROUP`."""
    return np.where(fits.sum(axis=1) == 1, fits.argmax(axis=1), NO_GROUP)
