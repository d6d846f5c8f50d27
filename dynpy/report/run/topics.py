"""Under which heading each table and figure of a run stands, and what it is called there."""

from __future__ import annotations

import re

from dynpy.report.run.contents import ModelResults

CALIBRATION, STEADY_STATE, ROOTS, ESTIMATES, OTHERS = "Calibration", "Steady state", "Roots", "Estimates", "More"
# In the order of the page. Each pattern is for the start of a name.
_TOPICS = {
    ESTIMATES: "posterior$|mode$|Priors|CheckPlots|matched_|j_test|model_comparison",
    "Identification": "identification|sensitivity",
    "Policy": "osr|welfare",
    "Responses": "IRF_|irfs|Bayesian_IRF|posterior_irfs",
    "Paths": "path|exogenous_path|nodes|segments|events|occbin|simulation|SimulatedTrajectory",
    "Moments": "moments|(auto)?correlations|(conditional_)?variance_dec|posterior_.*(?i:variance)|(?i:spectral)",
    "Forecasts": "(?i:.*forecast)|forcst|controlled_shocks",
    "Smoothed history": "(?i:.*(smoothed|filtered|updated|decomp))",
    "Convergence": "convergence|[um]diag|TracePlot|MH_Autocorrelation|trajectories|tempering",
    CALIBRATION: "$",
    STEADY_STATE: "steady_state$",
    ROOTS: "eigenvalues$|roots$",
    "Decision rule": "decision_rule|state_dynamics",
    OTHERS: "",
}
TOPICS = tuple(_TOPICS)
_TITLES = {
    "posterior": "The posterior",
    "mode": "The mode",
    "irfs": "The responses",
    "posterior_irfs": "The posterior responses",
    "path": "The path",
    "exogenous_path": "The exogenous variables",
    "identification": "Which parameters are identified",
    "segments": "The grid of each stretch between surprises",
    "matched_irfs": "The matched responses, in the data and in the model",
    "j_test": "The test of overidentifying restrictions",
    "sensitivity": "The share of draws with each outcome",
    "state_dynamics": "How the states move",
    "decision_rule": "Each variable as a function of the states and shocks",
    "osr": "The parameters of the optimal simple rule",
    "occbin_piecewise": "The path with the constraints",
    "occbin_linear": "The path without the constraints",
    "occbin_regimes": "When each constraint binds",
}
_EXPLANATIONS = {
    "identification": "0 means identified. Parameters with the same other number cannot be told apart.",
    "posterior": "HPD is the shortest interval with that probability, and pstdev the prior's standard deviation.",
    "sensitivity_draws": "Outcomes: 0 stable, 1 indeterminate, 2 explosive, 3 no steady state, 4 another failure.",
}
# These are unfolded, as is the first item under each heading.
_MAIN = "posterior$|PriorsAndPosteriors|matched_|moments$|variance_decomposition$|welfare|identification$"


def topic_of(key: str) -> str:
    return next(topic for topic, pattern in _TOPICS.items() if re.match(pattern, key))


def is_main(key: str) -> bool:
    return bool(re.match(_MAIN, key))


def explanation(key: str) -> list[str]:
    return [_EXPLANATIONS[key]] if key in _EXPLANATIONS else []


def table_title(model: ModelResults, key: str) -> str:
    """The run's own title says how moments were filtered. Dynare's capitals become a sentence's."""
    title = _TITLES.get(key) or model.titles.get(key) or key.replace("_", " ")
    title = re.sub(r"^[A-Z][A-Z -]+\b|BASED ON[A-Z ]+", lambda capitals: capitals[0].lower(), title.strip())
    return title[:1].upper() + title[1:] + ", as a table" * (model.tables[key].index in ("period", "t"))
