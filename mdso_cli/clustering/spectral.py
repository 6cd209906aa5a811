"""Find groups of items, and how many there are.

Items that agree on a feature attract, and items that differ repel. The leading eigenvector of that
signed similarity splits a group, and each half is split in turn. That makes too many groups, so
those that are small, or that linked features do not set apart, are dissolved again.
"""

from dataclasses import dataclass

import numpy as np

from mdso_cli.clustering.votes import NO_GROUP, Votes, only_fit
from mdso_cli.eigen.leading import leading_eigenvector

# Any one feature divides the items, even if it is noise. It takes two to show a group.
MIN_FEATURES = 2
# They must go together: linked features give nearly 1 on this scale, and independent ones 0.
MIN_LINKAGE = 0.5


@dataclass(frozen=True)
class Clusters:
    """Groups are numbered by falling size. There is at least one."""

    profiles: np.ndarray  # groups by features: 1 has it, -1 lacks it, 0 unknown or divided
    fits: np.ndarray  # items by groups; an item that shows too little fits several

    def __len__(self) -> int:
        return len(self.profiles)

    @property
    def group(self) -> np.ndarray:
        """Of each item, or -1 if it fits several."""
        return only_fit(self.fits)


def cluster(evidence: np.ndarray, min_size: float, decisive: np.ndarray | None = None) -> Clusters:
    """Group the rows of `evidence`: the log odds that an item has a feature, or 0 if unknown.

    Each group has `min_size` items that fit no other. Any two differ in linked features, or in one
    of those that `decisive` marks.
    """
    votes = Votes.of(evidence)
    decisive = np.zeros(evidence.shape[1], bool) if decisive is None else decisive
    weight = np.where(decisive, MIN_FEATURES, 1)
    group, count = np.zeros(len(evidence), np.int64), 1
    # An early split may cut through a group, which then shows only once its items are together.
    while True:
        split, parts = _split_all(votes, group, count, min_size, weight)
        if parts > count:
            split, parts = _dissolve(votes, split, parts, min_size, decisive)
        if parts <= count:
            break
        group, count = split, parts
    profiles = votes.profiles(group, count)
    fits = votes.fits(profiles)
    order = np.argsort(-_sizes(only_fit(fits), count), kind="stable")
    return Clusters(profiles[order], fits[:, order])


def _sizes(group: np.ndarray, count: int) -> np.ndarray:
    return np.bincount(group[group != NO_GROUP], minlength=count)


def _split_all(
    votes: Votes, group: np.ndarray, count: int, min_size: float, weight: np.ndarray
) -> tuple[np.ndarray, int]:
    """Split groups for as long as enough of their items contest enough features."""
    group, waiting = group.copy(), list(range(count))
    while waiting:
        members = np.flatnonzero(group == waiting[-1])
        yes, no = votes.yes[members], votes.no[members]
        contested = np.minimum(yes.sum(axis=0), no.sum(axis=0)) > min_size / 2
        if weight[contested].sum() < MIN_FEATURES:
            waiting.pop()
            continue
        signed = _centred(yes[:, contested], no[:, contested]) * np.sqrt(weight[contested])
        group[members[_upper_side(leading_eigenvector(signed))]] = count
        waiting.append(count)
        count += 1
    return group, count


def _centred(yes: np.ndarray, no: np.ndarray) -> np.ndarray:
    """Signed votes less each feature's mean. An unknown entry stays 0."""
    signed, cast = yes - no, yes + no
    return signed - cast * (signed.sum(axis=0) / cast.sum(axis=0))


def _upper_side(values: np.ndarray) -> np.ndarray:
    """The items above the cut that leaves the least variance within both sides."""
    order, below = np.argsort(values, kind="stable"), np.arange(1, len(values))
    between = np.cumsum(values[order] - values.mean())[:-1] ** 2 / (below * below[::-1])
    return order[between.argmax() + 1 :]


def _dissolve(
    votes: Votes, group: np.ndarray, count: int, min_size: float, decisive: np.ndarray
) -> tuple[np.ndarray, int]:
    """Give the items of the weakest group to the others, until all groups stand."""
    while count > 1:
        group = votes.refined(group, count)
        weakest = _weakest(votes, group, count, min_size, decisive)
        if weakest is None:
            break
        group, count = np.where(group == weakest, NO_GROUP, group - (group > weakest)), count - 1
    return group, count


def _weakest(
    votes: Votes, group: np.ndarray, count: int, min_size: float, decisive: np.ndarray
) -> int | None:
    profiles, rising = votes.profiles(group, count), np.argsort(_sizes(group, count), kind="stable")
    for rank, one in enumerate(rising):
        for other in rising[:rank:-1]:
            differ = profiles[one] * profiles[other] < 0
            if not decisive[differ].any():
                block = np.ix_((group == one) | (group == other), differ)
                centred = _centred(votes.yes[block], votes.no[block]) * profiles[one, differ]
                if not _are_linked(centred, min_size / 2):
                    return int(one)
    own = _sizes(only_fit(votes.fits(profiles)), count)
    return int(own.argmin()) if own.min() < min_size else None


def _are_linked(centred: np.ndarray, min_rows: float) -> bool:
    """Whether a row's entries mostly share their sign, and enough rows have several above 0."""
    squares = (centred**2).sum()
    agreeing, total = ((part.sum(axis=1) ** 2).sum() - squares for part in (centred, abs(centred)))
    showing = np.count_nonzero((centred > 0).sum(axis=1) >= MIN_FEATURES)
    return bool(showing > min_rows and agreeing > MIN_LINKAGE * total)
