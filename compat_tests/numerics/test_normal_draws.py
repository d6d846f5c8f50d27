import hashlib

import numpy as np
import pytest

from dynpy.numerics.normal_draws import seeded, standard_normal


def test_the_sequence_is_that_of_octave():
    """From `randn('state', 0); x = randn(100000, 1)` in Octave 7.3. The extremes come from the tail."""
    x = standard_normal(seeded(0), 100_000)
    expected = [-1.22483652736824, -0.762564814001037, -464.409734826213, 4.43564891765331, -4.25147929762808]
    assert [x[0], x[-1], x.sum(), x.max(), x.min()] == pytest.approx(expected, rel=1e-12)


def test_every_bit_is_that_of_octave():
    """The SHA-256 of `randn('state', 0); x = randn(200000, 1)` in Octave 7.3."""
    digest = hashlib.sha256(standard_normal(seeded(0), 200_000).astype("<f8").tobytes()).hexdigest()
    assert digest == "aebcfd589d17d162b2606f7fe38a34d541b2893d8c029842996efaa3f77bf185"


@pytest.mark.parametrize(
    ("seeds", "first"),
    [
        ((-1, -(2**32) + 3, np.nan, np.inf), -1.2248365273682387),
        ((2**32 - 1, 2**32 + 5, 1e12), -0.68409063731968334),
        ((3, 3.4), -2.9811859790299833),
        ((3.6, 4), -1.4961479623898601),
    ],
)
def test_odd_seeds_start_as_in_octave(seeds, first):
    assert [standard_normal(seeded(seed), 1)[0] for seed in seeds] == pytest.approx([first] * len(seeds), rel=1e-14)


def test_draws_do_not_depend_on_how_they_are_grouped():
    generator = seeded(7)
    pieces = [standard_normal(generator, count) for count in [0, 1, 2, 3] * 300]
    np.testing.assert_array_equal(np.concatenate(pieces), standard_normal(seeded(7), 1800))
