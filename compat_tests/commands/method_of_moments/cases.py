"""A growth model with two shocks, its simulated sample, and what Dynare makes of them.

Run this file to write dynare.json again. DYNARE6_OCTAVE and DYNARE7_OCTAVE hold the commands that start each version.
"""

import json
import os
import shlex
import subprocess
import tempfile
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
GROWTH = """
var c k z g y; varexo ez eg; parameters alpha beta delta rho rhog sig;
alpha = 0.33; beta = 0.96; delta = 0.1; rho = 0.8; rhog = 0.5; sig = 2;
model;
  c^(-sig) = beta*c(+1)^(-sig)*(alpha*y(+1)/k + 1 - delta);
  y = exp(z)*k(-1)^alpha;
  k = y - c - 0.2*exp(g) + (1 - delta)*k(-1);
  z = rho*z(-1) + ez;
  g = rhog*g(-1) + eg;
end;
steady_state_model;
  z = 0; g = 0; k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha)); y = k^alpha; c = y - 0.2 - delta*k;
end;
shocks; var ez; stderr 0.03; var eg; stderr 0.2; end;
varobs y c;
"""
ESTIMATED = "rho, 0.7, 0, 0.99; alpha, 0.32, 0.2, 0.5; stderr ez, 0.02, 0, 1;"
TWO = "rho, 0.7, 0, 0.99; stderr ez, 0.02, 0, 1;"
NOISY = "rho, 0.7, 0, 0.99; stderr ez, 0.02, 0, 1; stderr c, 0.02, 0, 1; corr ez, eg, 0.2, -1, 1;"
PRIORS = "rho, beta_pdf, 0.7, 0.1; stderr ez, gamma_pdf, 0.02, 0.01;"
SECOND = "y; c*c; c; y^2; y*c; c*y; y*y(-1); c(1)*c; y(-2)*c; y(1)*c(-1); y(1)*y;"
THIRD = f"{SECOND} y^2*c(-1); c*y(-1)*y(-1)*c^0;"
RESPONSES = """
shocks; corr ez, eg = 0.3; end;
seen = [0.045 0.04];
matched_irfs;
  var c; varexo ez; periods 1:3, 6; values 0.016, 0.017; weights 1e5, 2e5;
  varexo eg; var y; periods 2 4; values (-0.002) (-0.003);
  var y; varexo ez; periods 1:2 5; values (seen) 0.025; weights 3e4 3e4;
end;
matched_irfs_weights; c(1), ez, c(1), ez, 5e4; y(1:2), ez, c(2:3), ez, 1e4; end;
"""


def moments(options, estimated=ESTIMATED, matched=SECOND, data="growth.csv"):
    blocks = f"estimated_params; {estimated} end;\nmatched_moments; {matched} end;"
    return f"{GROWTH}{blocks}\nmethod_of_moments(datafile='{data}', plot_priors=0, {options});\n"


def responses(options="", estimated=TWO, blocks=RESPONSES):
    command = f"method_of_moments(mom_method=irf_matching, plot_priors=0{', ' * bool(options)}{options});"
    return f"{GROWTH}estimated_params; {estimated} end;\n{blocks}\n{command}\n"


GMM, SMM = "mom_method=GMM, mode_compute=0", "mom_method=SMM, mode_compute=0"
AT_START = {
    "gmm": moments(f"{GMM}, bartlett_kernel_lag=5"),
    "gmm_gaps": moments(f"{GMM}, order=2, weighting_matrix=['identity_matrix']", data="gaps.csv"),
    "gmm_third": moments(f"{GMM}, order=3, weighting_matrix=['optimal'], first_obs=11, nobs=120"),
    "gmm_centred": moments(f"{GMM}, order=2, prefilter=1, weighting_matrix=['diagonal', 'diagonal']"),
    "gmm_scaled": moments(f"{GMM}, weighting_matrix=['optimal', 'optimal'], weighting_matrix_scaling_factor=3"),
    "smm": moments(f"{SMM}, bounded_shock_support, simulation_multiple=3, burnin=10, seed=3"),
    "smm_second": moments(f"{SMM}, order=2, weighting_matrix=['optimal']", NOISY, THIRD),
    "smm_third": moments(f"{SMM}, order=3, pruning, prefilter=1, simulation_multiple=2", NOISY, THIRD),
    "smm_hp": moments(f"{SMM}, hp_filter=1600", NOISY, THIRD),
    "smm_band": moments(f"{SMM}, bandpass_filter=[6 32]", NOISY, THIRD),
}
CENTRED = "mom_method=GMM, prefilter=1, mode_compute=4"
TO_THE_END = "weighting_matrix_scaling_factor=1e4"  # without it, Dynare's search stops short
SEARCHES = {
    "gmm_search": moments(f"{CENTRED}, weighting_matrix=['optimal', 'optimal'], {TO_THE_END}", TWO),
    "gmm_penalized": moments(f"{CENTRED}, weighting_matrix=['optimal']", PRIORS),
    "irf": responses("mode_compute=4"),
    "irf_priors": responses("mode_compute=4", PRIORS),
    "irf_relative": responses("mode_compute=0, relative_irf, cova_compute=0"),
}
_FILTERED = ("smm_hp", "smm_band")  # new in Dynare 7
_KEPT = ("data_moments", "model_moments", "Q", "J_test", "MarginalDensity")


def data_files():
    lines = (HERE / "growth.csv").read_text().splitlines()
    gaps = [f"NaN,{line.split(',')[1]}" if number in (6, 41) else line for number, line in enumerate(lines)]
    return {"growth.csv": "\n".join(lines), "gaps.csv": "\n".join(gaps)}


def flat(value, path=""):
    """The numbers of nested structs, by dotted path."""
    if not isinstance(value, dict):
        return {path[1:]: np.ravel(value).tolist()}
    return {key: it for name, inner in value.items() for key, it in flat(inner, f"{path}.{name}").items()}


def dynare(name):
    return json.loads((HERE / "dynare.json").read_text())[name]


def record():
    from scipy.io import loadmat

    cases, found = AT_START | SEARCHES, {}
    with tempfile.TemporaryDirectory() as folder:
        files = data_files() | {f"{name}_case.mod": text for name, text in cases.items()}
        files["+mom/graph_comparison_irfs.m"] = "function graph_comparison_irfs(varargin)"  # it draws despite nograph
        for name, text in files.items():
            Path(folder, name).parent.mkdir(exist_ok=True)
            Path(folder, name).write_text(text)
        for version, names in ((6, cases.keys() - _FILTERED), (7, _FILTERED)):
            code = "; ".join(f"dynare {name}_case nograph" for name in names)
            subprocess.run(
                [*shlex.split(os.environ[f"DYNARE{version}_OCTAVE"]), "--eval", code], cwd=folder, check=True
            )
        for name in cases:
            saved = loadmat(Path(folder, f"{name}_case/Output/{name}_case_results.mat"), simplify_cells=True)
            mom = saved["oo_"]["mom"]
            found[name] = flat({key: it for key, it in mom.items() if key in _KEPT or key.endswith("_mode")})
    lines = (f"{json.dumps(name)}: {json.dumps(numbers)}" for name, numbers in found.items())
    (HERE / "dynare.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record()
