import numpy as np
import pytest

from problems.dominance import undominated


@pytest.mark.parametrize("rows", [1, 2, 3, 4])
@pytest.mark.parametrize(("count", "values"), [(1, 3), (40, 3), (700, 12), (700, 10**6)])
def test_agrees_with_comparing_every_pair(rows, count, values):
    points = np.random.default_rng(rows).integers(values, size=(rows, count)).astype(float)
    points[0] -= points[1:].sum(axis=0)  # a trade-off, so that many survive
    at_most = (points[:, :, None] <= points[:, None, :]).all(axis=0)
    beats = at_most & (~at_most.T | np.triu(np.ones_like(at_most), 1))
    assert undominated(points).tolist() == np.flatnonzero(~beats.any(axis=0)).tolist()
