"""The first contents of `M_`, `oo_` and `options_`, under Dynare's names and shapes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from dynpy.commands import catalog
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.settings import Settings
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.runtime.unread_options import INERT_DEFAULTS
from dynpy.matlab.value_types import Value, from_python, struct_row
from dynpy.model.definition import ModelDefinition
from dynpy.model.symbols import Kind
from dynpy.version import VERSION

if TYPE_CHECKING:
    from dynpy.model.discrete import Auxiliary, DiscreteModel, Planner

RESULTS_FORMAT = 1
_PREFIXES = {Kind.ENDOGENOUS: "endo", Kind.EXOGENOUS: "exo", Kind.DETERMINISTIC: "exo_det", Kind.PARAMETER: "param"}
ESTIMATION_GLOBALS = ("estim_params_", "bayestopt_", "dataset_", "dataset_info", "estimation_info", "options_mom_")
_DYNARE_VERSIONS = {5: "5.3", 6: "6.3"}
_EMPTY_AT_FIRST = """det_shocks endo_histval exo_histval exo_det_histval aux_vars surprise_shocks learnt_shocks
    learnt_endval osr.param_names osr.param_indices osr.param_bounds osr.variable_weights osr.variable_indices"""
_TIMED = {Kind.ENDOGENOUS: "endo", Kind.EXOGENOUS: "exo", Kind.DETERMINISTIC: "exo_det"}


def describe_symbols(program: Program, settings: Settings, M: Struct, oo: Struct, options: Struct) -> None:
    """What the declarations alone say."""
    definition, symbols, name = program.definition, program.definition.symbols, program.name
    versions = {"dynare_version": _DYNARE_VERSIONS[settings.compat], "dynpy_version": VERSION}
    model: dict[str, Any] = {"fname": name, "dname": name, **versions, "dynpy_format": RESULTS_FORMAT}
    for kind, prefix in _PREFIXES.items():
        group = symbols.of_kind(kind)
        model[f"{prefix}_names"] = [symbol.name for symbol in group]
        model[f"{prefix}_names_tex"] = [symbol.tex_name for symbol in group]
        model[f"{prefix}_names_long"] = [symbol.long_name for symbol in group]
        model[f"{prefix}_nbr"] = len(group)
        keys = dict.fromkeys(key for symbol in group for key, _ in symbol.attributes if key != "long_name")
        model[f"{prefix}_partitions"] = {
            key: np.array([[dict(s.attributes).get(key, "") for s in group]], dtype=object) for key in keys
        }
    shocks = model["exo_nbr"]
    given = {s.name: s.default for s in symbols.values() if s.default is not None}
    model |= {
        "orig_endo_nbr": model["endo_nbr"],
        "params": np.array([given.get(name, np.nan) for name in model["param_names"]], dtype=float),
        "Sigma_e": np.zeros((shocks, shocks)),
        "Correlation_matrix": np.eye(shocks),
        "sigma_e_is_diagonal": True,
        "H": 0,
        "Correlation_matrix_ME": 1,
        "Skew_e": np.zeros((0, 4)),
        "exo_names_orig_ord": np.arange(1, shocks + 1)[None, :],
        "exo_det_length": 0,
        **dict.fromkeys(("ramsey_eq_nbr", "ramsey_orig_eq_nbr", "ramsey_orig_endo_nbr"), 0),
        "has_external_function": bool(definition.statements("external_function")),
        **dict.fromkeys(_EMPTY_AT_FIRST.split()),
    }
    if predetermined := [symbols.index(s.name) + 1 for s in symbols.values() if s.predetermined]:
        model["predetermined_variables"] = np.array([predetermined])
    M.update(model)
    oo.update(
        {
            "dynare_version": versions["dynare_version"],
            "steady_state": np.zeros(model["endo_nbr"]),
            "exo_steady_state": np.zeros(shocks),
            "exo_det_steady_state": np.zeros(model["exo_det_nbr"]),
            **dict.fromkeys(("endo_simul", "exo_simul", "exo_det_simul", "dr")),
            **dict.fromkeys(("initial_steady_state", "initial_exo_steady_state")),
        }
    )
    options.update(INERT_DEFAULTS)
    options.update(catalog.defaults(program.backend.families))
    options["nograph"] = "nograph" in settings.switches
    options["dirname"] = name
    options.update({flag: definition.option(flag) is not None for flag in ("linear", "block", "bytecode", "use_dll")})
    if settings.compat == 5:
        options["homotopy_steps"] = 1


def describe_model(M: Struct, model: DiscreteModel) -> None:
    """What is known once a discrete model is compiled."""
    added = [auxiliary.name for auxiliary in model.auxiliaries]
    declared = model.definition.symbols.of_kind(Kind.ENDOGENOUS)
    M.update(
        {
            "endo_names": model.endogenous,
            "endo_names_tex": [s.tex_name for s in declared] + [name.replace("_", r"\_") for name in added],
            "endo_names_long": [s.long_name for s in declared] + added,
            "endo_nbr": model.size,
            "eq_nbr": model.size,
            "set_auxiliary_variables": len(added) > len(model.multipliers),
            "orig_eq_nbr": len(model.definition.equations),
            "static_and_dynamic_models_differ": bool(model.definition.static_equations),
            **_timing(model),
            **_written_timing(model.definition),
        }
    )
    if model.planner:
        M.update(_planner_counts(model, model.planner))
    records = [_auxiliary_record(model, *placed) for placed in enumerate(model.auxiliaries, len(declared))]
    M.store("aux_vars", struct_row(records) if records else from_python(None))
    M.store("equations_tags", _equation_tags(model))


def _planner_counts(model: DiscreteModel, planner: Planner) -> dict[str, int]:
    constraints, conditions = planner.conditions.start, len(planner.conditions)
    if not planner.commits:
        return {"eq_nbr": model.size - conditions, "ramsey_eq_nbr": 0, "discretionary_orig_eq_nbr": constraints}
    return {"ramsey_eq_nbr": conditions, "ramsey_orig_endo_nbr": conditions, "ramsey_orig_eq_nbr": constraints}


def _timing(model: DiscreteModel) -> dict[str, Any]:
    lagged, _, led = model.incidence
    shown = model.incidence[1 - model.maximum_lag : 2 + model.maximum_lead]
    return {
        "lead_lag_incidence": np.where(shown, np.cumsum(shown).reshape(shown.shape), 0),
        "nstatic": np.sum(~lagged & ~led),
        "npred": np.sum(lagged & ~led),
        "nboth": np.sum(lagged & led),
        "nfwrd": np.sum(~lagged & led),
        "nspred": np.sum(lagged),
        "nsfwrd": np.sum(led),
        "ndynamic": np.sum(lagged | led),
        "state_var": np.flatnonzero(lagged)[None, :] + 1,
        **dict.fromkeys(("maximum_lag", "maximum_endo_lag"), model.maximum_lag),
        **dict.fromkeys(("maximum_lead", "maximum_endo_lead"), model.maximum_lead),
        **{f"maximum_{kind}_{side}": 0 for kind in ("exo", "exo_det") for side in ("lag", "lead")},
    }


def _written_timing(plain: ModelDefinition) -> dict[str, int]:
    """The longest lags and leads of the author's equations, with each `diff` written out."""
    shifts: dict[Kind | None, set[int]] = {kind: {0} for kind in _TIMED}
    for name, shift in plain.dated_names:
        shifts.get(plain.symbols.kind(name), set()).add(shift)
    fields = {}
    for prefix, kinds in {"": tuple(_TIMED), **{f"{prefix}_": (kind,) for kind, prefix in _TIMED.items()}}.items():
        fields[f"orig_maximum_{prefix}lag"] = -min(min(shifts[kind]) for kind in kinds)
        fields[f"orig_maximum_{prefix}lead"] = max(max(shifts[kind]) for kind in kinds)
    return fields | {"orig_maximum_lag_with_diffs_expanded": fields["orig_maximum_lag"]}


def _auxiliary_record(model: DiscreteModel, index: int, auxiliary: Auxiliary) -> dict[str, Value]:
    origin = None if auxiliary.kind.is_lead else auxiliary.origin  # Dynare notes none for a lead
    return from_python(
        {
            "endo_index": index + 1,
            "type": int(auxiliary.kind),
            "orig_index": model.position[origin] + 1 if origin else None,
            "orig_lead_lag": auxiliary.shift if origin else None,
            "orig_expr": model.dated_name(index).replace("(+", "("),
            "eq_nbr": model.multipliers.index(index) + 1 if index in model.multipliers else None,
        }
    )


def _equation_tags(model: DiscreteModel) -> np.ndarray:
    rows = [
        (float(index + 1), key, value)
        for index, equation in enumerate(model.definition.equations)
        for key, value in ({"name": model.equation_name(index)} | dict(equation.tags)).items()
    ]
    return np.array(rows, dtype=object).reshape(-1, 3)
