"""A mean with a normal prior, whose posterior is known exactly, and a small model that Dynare 6.3 has estimated."""

import math
from pathlib import Path

import numpy as np
from scipy import stats

HERE = Path(__file__).parent
SAMPLE = np.array([1.2, 0.3, 2.5, 1.9, -0.4, 1.1, 0.8, 2.2])
SAMPLE_FILE = "y\n" + "\n".join(map(str, SAMPLE))
VARIANCE = 1 / (len(SAMPLE) + 1 / 0.5**2)
MEAN, DEVIATION = VARIANCE * (SAMPLE.sum() + 0.4 / 0.5**2), math.sqrt(VARIANCE)
MARGINAL = stats.multivariate_normal(np.full(8, 0.4), np.eye(8) + 0.25).logpdf(SAMPLE)


def mean_model(options="", after="", estimated="mu, normal_pdf, 0.4, 0.5;", mean="mu"):
    return f"""
        var y x; varexo e; parameters mu nu; mu = 0; nu = 0;
        model; y = {mean} + x; x = 0*x(-1) + e; end;
        steady_state_model; x = 0; y = {mean}; end;
        shocks; var e = 1; end;
        varobs y;
        estimated_params; {estimated} end;
        estimation(datafile='sample.csv'{", " * bool(options)}{options});
        {after}
        """


def two_series_model(options):
    return f"""
        var y x z; varexo ex ez; parameters rho phi mu bet;
        rho = .7; phi = .4; mu = 1; bet = .5;
        model; y - mu = bet*(y(+1) - mu) + x + (1 - bet*phi)*z; x = rho*x(-1) + ex; z = phi*z(-1) + ez; end;
        steady_state_model; y = mu; x = 0; z = 0; end;
        shocks; var ex; stderr .5; var ez; stderr .8; end;
        varobs y z;
        estimated_params;
          rho, beta_pdf, .6, .15; phi, normal_pdf, .3, .2; mu, gamma_pdf, 1, .5;
          stderr ex, inv_gamma_pdf, .5, inf; stderr ez, weibull_pdf, .8, .3; stderr y, inv_gamma2_pdf, .2, .1;
          corr ex, ez, uniform_pdf, , , -1, 1;
        end;
        estimation(datafile='two_series.csv', {options}) y x;
        """
