"""Models with hundreds of lags are solved without QZ. Expected values are closed forms."""

import numpy as np
import pytest

from dynpy.discrete.perturbation import first_order
from dynpy.messages.diagnostics import DynpyError
from dynpy.numerics.matrices.delay_roots import eigenvalues

LAG = 400


@pytest.fixture
def without_qz(monkeypatch):
    monkeypatch.setattr(first_order, "decompose", lambda *_: pytest.fail("QZ was used"))


def test_price_of_distant_news(run_text, without_qz):
    results = run_text(f"""
        var p d; varexo e;
        model; p = 0.98*p(+1) + d; d = 0.5*d(-1) + e(-{LAG}); end;
        shocks; var e; stderr 2; end;
        stoch_simul(order=1, irf={LAG + 10});""")
    periods, oo = np.arange(LAG + 10), results.workspace["oo_"]
    price = 2 / (1 - 0.98 * 0.5) * np.where(periods < LAG, 0.98 ** (LAG - periods), 0.5 ** (periods - LAG))
    np.testing.assert_allclose(oo["irfs"]["p_e"].ravel(), price, rtol=1e-10)
    variance = price[LAG] ** 2 * ((1 - 0.98 ** (2 * LAG + 2)) / (1 - 0.98**2) + 0.25 / 0.75)
    np.testing.assert_allclose(np.diag(oo["var"]), [variance, 4 / 0.75], rtol=1e-10)
    np.testing.assert_allclose(oo["autocorr"][1][1, 1], 0.25, rtol=1e-10)
    np.testing.assert_allclose(np.sort(np.abs(oo["dr"]["eigval"].ravel())), [0] * LAG + [0.5, 1 / 0.98], atol=1e-12)


@pytest.mark.parametrize("unit", [1, 1e7])
def test_a_long_lag_that_feeds_back(run_text, without_qz, unit):
    """x is white noise, so y = 0.3 y(-n) + e."""
    results = run_text(f"""
        var y x; varexo e;
        model; x = {unit}*(y - 0.3*y(-{LAG})); x = 0.9*x(+1) + {unit}*e; end;
        shocks; var e; stderr 1; end;
        stoch_simul(order=1, irf={2 * LAG + 1});""")
    oo, expected = results.workspace["oo_"], np.zeros(2 * LAG + 1)
    expected[::LAG] = 1, 0.3, 0.09
    np.testing.assert_allclose(oo["irfs"]["y_e"].ravel(), expected, atol=1e-12)
    np.testing.assert_allclose(np.diag(oo["var"]), [1 / 0.91, unit**2], rtol=1e-10)
    np.testing.assert_allclose(np.sort(np.abs(oo["dr"]["eigval"].ravel())), [0.3 ** (1 / LAG)] * LAG + [1 / 0.9])


@pytest.mark.parametrize(("forward", "back", "words"), [(1.2, 0.3, "indetermina"), (0.9, 1.5, "no stable")])
def test_no_unique_solution_is_still_refused(run_text, forward, back, words):
    with pytest.raises(DynpyError, match=f"(?i){words}"):
        run_text(f"""
            var y x; varexo e;
            model; x = y - {back}*y(-210); x = {forward}*x(+1) + e; end;
            stoch_simul(order=1, irf=0, nomoments);""")


@pytest.mark.parametrize("seed", range(4))
def test_roots_of_delays_are_lapacks(seed, monkeypatch):
    """Three states that load on two chains of lags."""
    random, size = np.random.default_rng(seed), 303
    transition = np.eye(size, k=-2) * random.choice([0.5, 1, 2], size)[:, None] ** 0.1
    transition[:3] = random.normal(0, 0.2, (3, size)) * (random.random((3, size)) < 0.03)
    transition[:3, :3] = random.normal(0, 0.3, (3, 3))
    transition[:3, -2:] = random.normal(0, 0.3, (3, 2))
    expected = np.linalg.eigvals(transition)
    monkeypatch.setattr(np.linalg, "eigvals", lambda _: pytest.fail("LAPACK was used"))
    gaps = np.abs(eigenvalues(transition)[:, None] - expected)
    assert gaps.shape == (size, size)
    assert max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) < 1e-9
