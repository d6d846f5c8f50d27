"""Reads a session into the two sides of GMM or SMM: the data's moments, and the model's as a function."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from dynpy.commands.catalog.method_of_moments import GMM
from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.dataset import Dataset, read_dataset
from dynpy.commands.estimation.posterior.folders import Folders
from dynpy.commands.method_of_moments.blocks import cell_table, stored_rows
from dynpy.commands.method_of_moments.inputs import estimated_model, observed_column, order_of, require_enough
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.stochastic.filters import Filter, chosen_filter
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.estimation.matching.model_moments import ExactMoments, SimulatedMoments, rule_of_order, standard_draws
from dynpy.estimation.matching.products import Factor, Measurement, Product, demeaned
from dynpy.estimation.matching.weighting import SampleMoments, dependent
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.solution import Solution, rejection
from dynpy.messages.diagnostics import ModelError, Place, did_you_mean
from dynpy.messages.wording import listed
from dynpy.model.failures import Failure
from dynpy.model.symbols import Kind

IDENTITY, DIAGONAL, OPTIMAL = "identity_matrix", "diagonal", "optimal"
_KINDS = (IDENTITY, DIAGONAL, OPTIMAL)
_HIGHEST_EXACT_ORDER = 3
_LARGEST_SHOCK = 2.0  # in standard deviations


@dataclass(frozen=True, eq=False)
class Weighting:
    kind: str  # one of the three, or the name of a file
    root: np.ndarray | None = None  # R with R'R = W, unless it depends on the estimates


@dataclass(frozen=True, eq=False)
class Matching:
    method: str
    problem: EstimationProblem  # for its model, its bounds and its priors
    order: int
    labels: Sequence[str]
    data: SampleMoments
    of_rule: Callable[[DecisionRule, Solution], np.ndarray | Failure]
    inflation: float  # of the variance of the gaps between the moments, by the noise of a simulation
    stages: Sequence[Weighting]

    def evaluate(self, x: np.ndarray) -> np.ndarray | Failure:
        """The model's moments."""
        if isinstance(solution := self.problem.outside(x) or self.problem.solve(x), Failure):
            return solution
        if isinstance(rule := rule_of_order(self.problem.model.solver, solution, self.order), Failure):
            return rule
        if isinstance(moments := self.of_rule(rule, solution), Failure) or np.isfinite(moments).all():
            return moments
        hint = "match stationary variables, such as growth rates"
        return rejection(f"the model gives no finite value for {self.named(~np.isfinite(moments))}", hint=hint)

    def moments(self, x: np.ndarray) -> np.ndarray:
        """NaN for a vector that is rejected."""
        self.problem.evaluations += 1
        return np.full(len(self.labels), np.nan) if isinstance(found := self.evaluate(x), Failure) else found

    def named(self, marked: np.ndarray) -> str:
        return listed(np.array(self.labels)[marked].tolist())


def read_matching(session: Session, given: Options, at: Place) -> Matching:
    options, method = session.options, given["mom_method"]
    dataset, order = read_dataset(session, at), order_of(session)
    problem, products = estimated_model(session, dataset), matched_products(session, dataset.names, exact=method == GMM)
    labels, rows = [product.label(dataset.names) for product in products], problem.observations.rows
    require_enough(len(products), problem, "moments")
    if options.flag("mom.penalized_estimator") and not problem.bayesian:
        raise ModelError("penalized_estimator needs priors", hint="give each parameter one, or remove the option")
    measurement = Measurement(products, _cycle(options, given, dataset))
    data, stages = (
        _data_moments(measurement, dataset, labels, options),
        _stages(options, Folders.of(session), len(products)),
    )
    if (lags := options.whole("mom.bartlett_kernel_lag")) > data.periods / 2:
        message = f"bartlett_kernel_lag={lags} is long for {data.periods} periods, so the standard errors are too small"
        session.warn(message, at, f"write bartlett_kernel_lag={int(data.periods ** (1 / 3))}")
    options.update({"mom.mom_nbr": len(products), "mom.penalized_estimator": problem.bayesian})
    if method == GMM:
        if order > _HIGHEST_EXACT_ORDER:
            raise ModelError(f"GMM has no closed form at order {order}", hint="write order=3, or mom_method=SMM")
        options["pruning"] = options.flag("pruning") or order > 1
        exact = ExactMoments(products, rows, options.flag("prefilter"))
        return Matching(method, problem, order, labels, data, exact, 1.0, stages)
    if (length := round(options.number("mom.simulation_multiple") * data.periods)) < data.periods:
        raise ModelError("the simulation would be shorter than the data", hint="write simulation_multiple=7")
    shapes = (options.whole("mom.burnin") + length, len(problem.model.shocks.calibrated)), (length, len(rows))
    shocks, errors = standard_draws(options.whole("mom.seed"), shapes)
    if options.flag("mom.bounded_shock_support"):
        shocks, errors = (draws.clip(-_LARGEST_SHOCK, _LARGEST_SHOCK) for draws in (shocks, errors))
    simulated = SimulatedMoments(measurement, rows, options.flag("pruning"), shocks, errors)
    options.update({"mom.long": length, "mom.variance_correction_factor": (inflation := 1 + data.periods / length)})
    return Matching(method, problem, order, labels, data, simulated, inflation, stages)


def matched_products(session: Session, observed: Sequence[str], *, exact: bool) -> list[Product]:
    """Each distinct moment once. `M_.matched_moments` is left with these."""
    rows, names = stored_rows(session.M, "matched_moments", ("variables", "shifts", "powers")), session.symbols.names
    if not rows:
        raise ModelError("there are no moments to match", hint="add a block such as: matched_moments; y; y*y(-1); end;")
    written = [_product(row, names(Kind.ENDOGENOUS), observed) for row in rows]
    if exact and (higher := [it.label(observed) for it in written if it.degree > 2]):
        message = f"GMM has closed forms for first and second moments only, and not for {listed(higher)}"
        raise ModelError(message, hint="remove those, or write mom_method=SMM")
    distinct, means, repeats = dict[object, Product](), list[str](), list[str]()
    for product in written:
        if product.degree == 1 and session.options.flag("prefilter"):
            means.append(product.label(observed))
        elif distinct.setdefault(product.meaning(), product) is not product:
            repeats.append(product.label(observed))
    for left_out, why in ((means, "prefilter removes the means"), (repeats, "they repeat earlier lines")):
        if left_out:
            session.output.note(f"These moments are left out, since {why}: {listed(left_out)}.")
    products = [product.lagged() if exact else product for product in distinct.values()]
    numbers = [session.symbols.index(name) + 1 for name in observed]
    factors = (np.array([it._replace(column=numbers[it.column]) for it in product.factors]) for product in products)
    session.M.store("matched_moments_orig", session.M.get("matched_moments"))
    session.M.store("matched_moments", cell_table([list(it.T[:, None]) for it in factors]))
    return products


def _product(row: Struct, variables: Sequence[str], observed: Sequence[str]) -> Product:
    numbers = row.vector("variables")
    cells = np.array([numbers, row.vector("shifts", len(numbers)), row.vector("powers", len(numbers))])
    if not (cells.size and (cells % 1 == 0).all() and cells[::2].min() >= 1 and numbers.max() <= len(variables)):
        raise ModelError(f"{row.name} does not describe a moment", hint="check the MATLAB line that last set it")
    return Product(
        tuple(
            Factor(observed_column(variables[number - 1], observed, "matched_moments"), shift, power)
            for number, shift, power in cells.astype(int).T.tolist()
        )
    )


def _cycle(options: Struct, given: Options, dataset: Dataset) -> Callable[[np.ndarray], np.ndarray] | None:
    if "bandpass_filter" in given:
        options["bandpass.indicator"] = True
        if given["bandpass_filter"] is not None:
            options["bandpass.passband"] = given["bandpass_filter"]
    if (chosen := chosen_filter(options)) == Filter():
        return demeaned if options.flag("prefilter") else None
    if given["mom_method"] == GMM:
        raise ModelError("GMM has no closed form for filtered moments", hint="write mom_method=SMM")
    if np.isnan(dataset.values).any():
        raise ModelError("the filter needs data with no missing values", hint="choose rows with first_obs and nobs")
    return partial(_filtered, chosen)


def _filtered(chosen: Filter, series: np.ndarray) -> np.ndarray:
    """The periods that the band-pass filter loses at each end count as missing."""
    cycle = chosen.cycle(series)
    lost = (len(series) - len(cycle)) // 2
    return np.pad(cycle, ((lost, lost), (0, 0)), constant_values=np.nan)


def _data_moments(measurement: Measurement, dataset: Dataset, labels: Sequence[str], options: Struct) -> SampleMoments:
    products = measurement.in_each_period(dataset.values)
    if empty := [label for label, column in zip(labels, products.T, strict=True) if np.isnan(column).all()]:
        message = f"none of the {len(products)} periods of the data gives a value for {listed(empty)}"
        raise ModelError(message, hint="use shorter leads and lags, or more data")
    return SampleMoments.of(products, options.whole("mom.bartlett_kernel_lag"))


def _stages(options: Struct, folders: Folders, size: int) -> list[Weighting]:
    stages = []
    for name in options.texts("mom.weighting_matrix"):
        if name.lower() in _KINDS:
            stages.append(Weighting(name.lower(), np.eye(size) if name.lower() == IDENTITY else None))
            continue
        if not name.endswith(".mat") and (hint := did_you_mean(name.lower(), _KINDS)):
            raise ModelError(f"'{name}' is not a weighting matrix", hint=hint)
        stored = folders.read(name, "weighting_matrix")
        if (weights := stored.matrix("weighting_matrix")).shape != (size, size):
            message = f"{stored.name} must hold a {size} by {size} matrix named weighting_matrix"
            raise ModelError(message, hint="give it a row and a column for each moment that is not left out")
        if dependent(weights := (weights + weights.T) / 2).any():
            message = f"the weighting matrix in {stored.name} is not positive definite"
            raise ModelError(message, hint="to give a moment no weight, take it out of matched_moments")
        stages.append(Weighting(name, np.linalg.cholesky(weights).T))
    if not stages:
        raise ModelError("weighting_matrix names no matrix", hint="write weighting_matrix=['diagonal', 'optimal']")
    return stages
