"""`extended_path`."""

from __future__ import annotations

from dynpy.commands.catalog.deterministic import PRINTING, SOLVER_OPTIONS
from dynpy.commands.catalog.spec import CommandSpec, OptionSpec, Role, flag, no_effect, one_of, text, whole
from dynpy.messages.diagnostics import UnsupportedError
from dynpy.syntax.statements import Option

INTEGRATIONS = {"tensor": "Tensor-Gaussian-Quadrature", "stroud3": "Stroud-Cubature-3", "stroud5": "Stroud-Cubature-5"}
INTEGRATIONS |= {"tensor_gaussian_quadrature": INTEGRATIONS["tensor"], "stroud": INTEGRATIONS["stroud5"]}  # Dynare 7's
CUBATURES = {INTEGRATIONS["stroud3"]: 3, INTEGRATIONS["stroud5"]: 5}


def _hybrid(option: Option) -> int:
    return 2 if option.value is None else whole(0)(option)


def _integration(option: Option) -> str:
    if text(option).lower() == "unscented":
        raise UnsupportedError("dynpy has no unscented rule", option.at, "write integration=stroud")
    return INTEGRATIONS[one_of(*INTEGRATIONS)(option)]


_OPTIONS = {
    "periods": OptionSpec(whole(1)),
    "solver_periods": OptionSpec(whole(1), "ep.periods"),
    "order": OptionSpec(whole(0), "ep.stochastic.order"),
    "hybrid": OptionSpec(_hybrid, "ep.stochastic.hybrid_order"),
    "lmmcp": OptionSpec(flag, "lmmcp.status"),
    **no_effect("use_first_order_solution"),
    # Dynare 6 has these only as fields of options_.
    **dict.fromkeys(
        ("nodes", "number_of_quadrature_nodes"), OptionSpec(whole(1, 300), "ep.stochastic.quadrature.nodes")
    ),
    "tree": OptionSpec(lambda option: one_of("full", "perfect", "sparse")(option) == "sparse", "ep.stochastic.algo"),
    "integration": OptionSpec(_integration, "ep.stochastic.IntegrationAlgorithm"),
    "seed": OptionSpec(whole(0)),
    **{name: SOLVER_OPTIONS[name] for name in ("maxit", "tolf", "no_homotopy", "solver")},
    **PRINTING,
}

COMMANDS = {
    "extended_path": CommandSpec(
        "extended_path.simulation:extended_path",
        Role.SOLVE,
        _OPTIONS,
        inspector="extended_path.simulation:inspect",
        stochastic=True,
    )
}

DEFAULTS = {
    "ep.periods": 200,
    "ep.verbosity": 0,
    "ep.solve_algo": 9,
    "ep.innovation_distribution": "gaussian",
    "ep.set_dynare_seed_to_default": True,
    "ep.stochastic.order": 0,
    "ep.stochastic.algo": 0,
    "ep.stochastic.hybrid_order": 0,
    "ep.stochastic.IntegrationAlgorithm": INTEGRATIONS["tensor"],
    "ep.stochastic.quadrature.nodes": None,  # a process's own N, or else 5
}
