import numpy as np
import pytest
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree

from gridloss.network.geometry.crowding import linking_pairs
from gridloss.network.geometry.shapes import nearest


@pytest.mark.parametrize("spread", [(0.3, 0.3), (0.3, 0)], ids=["heaps", "rows"])
def test_few_pairs_link_piled_places_as_all_pairs_do(spread):
    random = np.random.default_rng(1)
    centres = np.r_[np.repeat(random.uniform(0, 6, (3, 2)), 600, axis=0), random.uniform(0, 6, (60, 2))]
    xy = 6e6 + centres + random.uniform(-1, 1, centres.shape) * spread
    group = random.integers(0, 2, len(xy))

    def forest(pairs):
        a, b = np.unique(pairs, axis=0).T
        tree = minimum_spanning_tree(coo_array((np.hypot(*(xy[a] - xy[b]).T), (a, b)), shape=(len(xy),) * 2))
        return tree.nnz, pytest.approx(tree.sum())

    every = KDTree(xy).query_pairs(0.5, output_type="ndarray")
    every = every[group[every[:, 0]] == group[every[:, 1]]]
    few = linking_pairs(xy, group, 0.5)
    assert len(few) < len(every) / 4
    assert forest(few) == forest(every)


def test_copies_have_the_nearest_that_a_full_search_finds():
    random = np.random.default_rng(2)
    points = shapely.points(random.integers(0, 6, (200, 2)))
    shapes = shapely.linestrings(random.integers(0, 3, (60, 2, 2)) * 2 + [[0, 0], [0, 1]])
    own, theirs = random.integers(0, 3, 200), random.integers(0, 3, 60)
    metres = np.where(own[:, None] == theirs, shapely.distance(points[:, None], shapes), np.inf)
    found, distance = nearest(points, shapes, 100, own, theirs)
    assert distance == pytest.approx(metres.min(axis=1))
    assert metres[np.arange(200), found] == pytest.approx(distance)
