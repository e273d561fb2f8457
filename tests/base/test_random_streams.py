"""The streams that are seeded and drawn in bulk are NumPy's own."""

import numpy as np
import pytest

from chainsim.base.random_streams import Streams


@pytest.mark.parametrize("seed", [0, 7, 2**40 + 5])
def test_bulk_streams_give_the_numbers_of_numpys_seed_sequence(seed):
    streams = Streams(seed, "shop", [0, 3, 70_000], cases=2)
    alone = [streams.generator("x", replication) for replication in streams.replications]
    expected = np.array([generator.random(600) for generator in alone])
    together = streams.generators("x")
    np.testing.assert_array_equal([generator.random(600) for generator in together], expected)
    assert together[1].spawn(1)[0].random() == alone[1].spawn(1)[0].random()
    uniforms = streams.uniforms("y", "x")
    for period in (0, 2, 2, 599):
        np.testing.assert_array_equal(uniforms(period)[1], np.tile(expected[:, period], 2))


def test_a_period_that_is_asked_for_twice_has_the_same_uniforms():
    """A policy without a forecaster opens its stock in period 0, and then orders in it."""
    uniforms = Streams(3, "shop", range(500)).uniforms("x")
    first, again = uniforms(0), uniforms(0)
    np.testing.assert_array_equal(again, first)


def test_bulk_normals_are_numpys_to_rounding_even_in_the_tails():
    streams = Streams(3, "shop", range(4))
    expected = np.array([each.standard_normal(100_000) for each in streams.generators("x")])
    normals = streams.normals("x", correlation=0)
    assert (np.abs(expected) > 3.7).sum() > 50
    np.testing.assert_allclose(np.hstack([normals(7), normals(99_993)]), expected, rtol=1e-11)


@pytest.mark.parametrize("mean", [0.01, 3.0, 9.99, 10.0, 20.0, 777.7, 1e4])
def test_poisson_values_are_those_of_numpy(mean):
    streams = Streams(5, "shop", range(40))
    draw = streams.poissons("demand", mean)
    expected = [generator.poisson(mean, 700) for generator in streams.generators("demand")]
    assert (np.hstack([draw(300), draw(400)]) == expected).all()
