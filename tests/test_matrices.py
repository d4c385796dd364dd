import numpy as np
from numpy.testing import assert_allclose

from autopilot.matrices import determinant, diagonal, inverse, product, times


def test_each_operation_is_numpys():
    for left, right in np.random.default_rng(0).normal(size=(20, 2, 3, 3)):
        assert_allclose(times(left, right[0]), left @ right[0])
        assert_allclose(product(left, right), left @ right)
        assert_allclose(determinant(left), np.linalg.det(left))
        assert_allclose(inverse(left), np.linalg.inv(left))
        assert_allclose(diagonal(left), np.diag(left))
