"""Matrices in which a few items link distant parts."""

import numpy as np
import pytest
from scipy import sparse

from benchmarks import reproduce
from mdso_cli import seriate
from mdso_cli.seriation.robust.bridges import count_arms, find_bridges
from tests.seriation.matrices import (
    band,
    shuffled,
    steps,
    wide_band,
    with_chimeras,
    with_random_links,
)


def largest_step(result, position, ring=None):
    """Items past `position`, such as chimeras, have no true place and are left out."""
    return steps(position[result.order[result.order < len(position)]], ring).max()


def test_an_item_between_two_groups_is_a_bridge_and_no_other_is():
    bridges = find_bridges(with_chimeras(wide_band(200), [(40, 150)]))
    assert np.flatnonzero(bridges.item).tolist() == [200]
    assert not bridges.link.any()


def test_a_link_that_no_third_item_shares_is_a_bridge():
    matrix = wide_band(200) + sparse.csr_array(([1, 1], ([40, 150], [150, 40])), shape=(200, 200))
    bridges = find_bridges(matrix)
    assert matrix.indices[bridges.link].tolist() == [150, 40]
    assert not bridges.item.any()


def test_items_that_link_the_same_two_places_hide_each_other_but_make_a_junction():
    matrix = with_chimeras(wide_band(400, circular=True), [(100, 300)] * 2).tolil()
    matrix[400, 401] = matrix[401, 400] = 1
    assert not find_bridges(matrix.tocsr()).item.any()
    assert count_arms(matrix.tocsr())[[0, 200, 400, 401]].tolist() == [2, 2, 4, 4]


@pytest.mark.parametrize("circular", [False, True])
def test_chimeras_are_named_and_put_back_beside_one_of_their_places(circular):
    size = 3_000
    places = np.random.default_rng(1).choice(np.arange(100, size - 100, 70), (12, 2), False)
    matrix, position = shuffled(with_chimeras(wide_band(size, circular), places))
    result = seriate(matrix, circular, robust=True)
    assert sorted(position[result.set_aside]) == list(range(size, size + len(places)))
    found = position[result.order]
    assert steps(found[found < size], size if circular else None).max() <= 2
    for number, own in enumerate(places):
        before = found[np.flatnonzero(found == size + number)[0] - 1]
        assert np.abs(own - before).min() <= 5
    assert not len(seriate(matrix, circular).set_aside)


def test_a_ring_with_a_scattered_family_comes_out_right():
    ring, position = shuffled(band(3_000, circular=True))
    matrix = with_random_links(ring, rows=40, count=100)
    assert steps(position[seriate(matrix, True).order], 3_000).mean() > 3
    assert largest_step(seriate(matrix, True, robust=True), position, 3_000) <= 4


def test_components_stay_apart_and_a_lone_item_stays_alone():
    parts = [with_chimeras(wide_band(size), [(100, size - 100)]) for size in (2_500, 600)]
    matrix = sparse.block_diag([*parts, [[0]]], format="csr")
    result = seriate(matrix, robust=True)
    assert [len(rows) for rows in result.components] == [2_501, 601, 1]
    assert result.set_aside.tolist() == [2_500, 3_101]
    for rows in result.components[:2]:
        assert steps(rows[~np.isin(rows, result.set_aside)]).max() <= 2


def test_the_unit_of_similarity_does_not_matter():
    matrix = with_chimeras(wide_band(2_500), [(300, 1_900)])
    for unit in (1e-200, 1e200):
        assert largest_step(seriate(matrix * unit, robust=True), np.arange(2_500)) <= 2


@pytest.mark.parametrize("family", reproduce.FAMILIES, ids=str)
@pytest.mark.parametrize("noise", [0, 4])
def test_the_papers_dense_matrices_come_to_no_harm(family, noise):
    assert reproduce.tau(family, noise, 0, robust=True) >= reproduce.tau(family, noise, 0)


@pytest.mark.parametrize(
    "matrix",
    [[[1]], np.zeros((3, 3)), np.ones((30, 30)), band(3), band(60)],
    ids=["one item", "no links", "all alike", "three items", "short chain"],
)
def test_with_nothing_to_set_aside_a_small_matrix_keeps_its_usual_order(matrix):
    result = seriate(matrix, robust=True)
    assert result.order.tolist() == seriate(matrix).order.tolist()
    assert not len(result.set_aside)
