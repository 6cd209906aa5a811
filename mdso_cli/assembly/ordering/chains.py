"""Backbone reads joined into chains, and where each read stands in its chain."""

from dataclasses import dataclass

import numpy as np

from mdso_cli.assembly.ordering.backbone import Backbone
from mdso_cli.records.arrays import sum_to_root
from mdso_cli.records.columns import Ints, Mask

NO_ARC = -1


@dataclass(frozen=True)
class Chains:
    """All fields are per vertex. A ring is stored open; its closing arc is kept apart."""

    arc: Ints  # to the next read of the chain, or NO_ARC
    alive: Mask  # False once the read has been dropped from the backbone

    def joined(self, arcs: Ints, backbone: Backbone) -> "Chains":
        arc = self.arc.copy()
        for direction in (arcs, arcs ^ 1):
            arc[backbone.arcs.source[direction]] = direction
        return Chains(arc, self.alive)

    def using(self, usable: Mask) -> "Chains":
        """Cut at every arc that is not usable."""
        return Chains(np.where(np.append(usable, False)[self.arc], self.arc, NO_ARC), self.alive)

    def without(self, vertices: Ints, backbone: Backbone) -> "Chains":
        alive = self.alive.copy()
        alive[vertices] = alive[vertices ^ 1] = False
        arcs = backbone.arcs
        return Chains(self.arc, alive).using(alive[arcs.source] & alive[arcs.target])

    def count(self) -> int:
        return int(np.count_nonzero(self.alive & (self.arc == NO_ARC))) // 2


def single_reads(backbone: Backbone) -> Chains:
    size = len(backbone.length)
    return Chains(np.full(size, NO_ARC), np.ones(size, bool))


@dataclass(frozen=True)
class Walk:
    """What lies ahead of each vertex in its chain."""

    tip: Ints  # the last vertex
    reads_ahead: Ints
    bases_ahead: Ints  # from the vertex's end to the chain's

    @property
    def chain(self) -> Ints:
        """A number shared by all vertices of a chain: the lower of its two tips."""
        return np.repeat(np.minimum(self.tip[::2], self.tip[1::2]), 2)

    @property
    def reads_in_chain(self) -> Ints:
        return np.repeat(self.reads_ahead[::2] + self.reads_ahead[1::2] + 1, 2)


def walk(chains: Chains, backbone: Backbone) -> Walk:
    following = np.arange(len(chains.arc))
    linked = np.flatnonzero(chains.arc != NO_ARC)
    arcs = backbone.arcs.take(chains.arc[linked])
    following[linked] = arcs.target
    step = np.zeros((len(following), 2), np.int64)
    step[linked, 0] = 1
    step[linked, 1] = arcs.advance + backbone.length[arcs.target] - backbone.length[linked]
    tip, ahead = sum_to_root(following, step)
    return Walk(tip, ahead[:, 0], ahead[:, 1])
