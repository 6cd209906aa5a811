"""Planted groups are found, with their number; noise makes none."""

import numpy as np
import pytest

from mdso_cli.clustering.spectral import cluster
from mdso_cli.eigen.leading import leading_eigenvector


def observed(profiles, sizes, seed=1, error=0.03, unknown=0.2):
    """Each item's group, and its noisy view of that group's profile."""
    rng, group = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    signs = np.array(profiles, float)[group]
    signs *= np.where(rng.random(signs.shape) < error, -1, 1)
    return group, 3.5 * signs * (rng.random(signs.shape) > unknown)


def star(groups, features_each):
    return 2 * np.repeat(np.eye(groups), features_each, axis=1) - 1


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("sizes", [[50, 40], [370, 30], [150, 100, 60, 40, 25], [25] * 16])
def test_planted_groups_are_found(sizes, seed):
    truth, evidence = observed(star(len(sizes), 5), sizes, seed)
    found = cluster(evidence, 10)
    known = found.group >= 0
    assert len(found) == len(set(zip(truth[known], found.group[known], strict=True))) == len(sizes)
    assert known.mean() > 0.95
    assert sorted(found.profiles.tolist()) == sorted(star(len(sizes), 5).tolist())


def test_close_groups_are_found_beside_a_distant_one():
    close = np.append([1, 1], -np.ones(200))
    _, evidence = observed([np.ones(202), -np.ones(202), close], [100, 80, 20], unknown=0)
    assert np.bincount(cluster(evidence, 10).group + 1)[1:] == pytest.approx([100, 80, 20], abs=5)


@pytest.mark.parametrize("features", [0, 1, 2, 3, 30])
@pytest.mark.parametrize("error", [0.02, 0.25, 0.5])
def test_independent_features_make_no_groups(features, error):
    _, evidence = observed([-np.ones(features)], [400], error=error)
    assert len(cluster(evidence, 20)) == 1


def test_one_feature_makes_groups_only_if_decisive():
    _, evidence = observed([[1], [-1]], [60, 40], error=0, unknown=0)
    assert len(cluster(evidence, 10)) == 1
    assert cluster(evidence, 10, np.array([True])).group.tolist() == [0] * 60 + [1] * 40


def test_a_group_below_the_least_size_is_dissolved():
    _, evidence = observed(star(3, 4), [60, 40, 7], error=0)
    assert (len(cluster(evidence, 10)), len(cluster(evidence, 5))) == (2, 3)


def test_an_item_fits_every_group_that_it_does_not_contradict():
    _, evidence = observed(star(3, 2), [30, 20, 10], error=0, unknown=0)
    found = cluster(np.vstack([evidence, [-4, -4, 0, 0, 0, 0], np.zeros(6)]), 5)
    assert found.fits[-2:].tolist() == [[False, True, True], [True, True, True]]
    assert found.group[-2:].tolist() == [-1, -1]


@pytest.mark.parametrize("shape", [(20, 5), (5, 20), (200, 150)])
def test_the_leading_eigenvector_is_the_first_singular_vector(shape):
    factor = np.random.default_rng(1).normal(size=shape)
    factor -= factor.mean(axis=0)
    found = leading_eigenvector(factor)
    assert abs(np.linalg.svd(factor)[0][:, 0] @ found) == pytest.approx(np.linalg.norm(found))
