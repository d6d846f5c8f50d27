"""An AR(1) whose likelihood has a closed form, and two series with a common factor."""

import re

import numpy as np
from scipy import stats

DRAWS = np.random.default_rng(7).normal(size=(2, 60))
Y = 2 + 0.3 * DRAWS[0]
AR1 = """var y; varexo e; parameters rho mu; rho = 0.5; mu = 2;
model; y = mu + rho*(y(-1) - mu) + e; end;
steady_state_model; y = mu; end;
shocks; var e; stderr 0.3; end;
varobs y;
"""
PAIR = """var y c; varexo e u; parameters rho lam; rho = 0.5; lam = 0.8;
model(linear); y = rho*y(-1) + e; c = lam*y + u; end;
shocks; var e; stderr 0.3; var u; stderr 0.2; end;
varobs y c;
"""
RHO = "estimated_params; rho, 0.4; end;\n"


def at_start(*options, data="datafile='d.csv'"):
    return f"estimation({', '.join(filter(None, [data, 'mode_compute=0', *options]))});\n"


def csv(**columns):
    return "\n".join(",".join(map(str, row)) for row in [columns, *zip(*columns.values(), strict=True)]) + "\n"


def ar1_likelihood(y, rho=0.4, mu=2.0, sigma=0.3):
    """From the joint density of the values that are present."""
    times = np.flatnonzero(~np.isnan(y))
    covariance = sigma**2 / (1 - rho**2) * rho ** np.abs(times[:, None] - times)
    return stats.multivariate_normal(np.full(len(times), mu), covariance).logpdf(y[times])


def printed_values(outcome):
    assert outcome.status == 0, outcome.err
    return [float(value) for value in re.findall(r"log posterior \(or likelihood\): (\S+)", outcome.out)]
