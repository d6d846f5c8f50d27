"""`Model.estimate`, `Model.smooth` and `Model.log_posterior`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from dynpy.api.arguments import known_name, whole_number
from dynpy.api.results import Results
from dynpy.commands.catalog.spec import Options
from dynpy.commands.data.series import Date, Series
from dynpy.commands.estimation.checks import check_start
from dynpy.commands.estimation.inputs import last_run, prepare_run
from dynpy.commands.estimation.layout import series_layout
from dynpy.commands.estimation.posterior.by_parameter import labels
from dynpy.commands.estimation.posterior.draws import Sample, Sampled
from dynpy.commands.estimation.state import Estimation
from dynpy.commands.replay import file_options, python_options
from dynpy.commands.runtime import runner
from dynpy.commands.runtime.session import Session
from dynpy.estimation.gradient import Differentiator
from dynpy.messages.diagnostics import UsageError
from dynpy.numerics.normal_draws import seeded
from dynpy.syntax.expressions import Name
from dynpy.syntax.statements import Command

if TYPE_CHECKING:
    import pandas

_OF_THE_FILES_DATA = ("datafile", "xls_sheet", "xls_range", "first_obs", "nobs")


class Estimates(Results):
    """What `Model.estimate` found. Parameters have Dynare's labels: `rho`, `SE_e`, `CC_e_u`."""

    @property
    def summary(self) -> pandas.DataFrame:
        """A row for each estimated parameter: its mode, and after sampling its mean, interval and convergence."""
        import pandas

        parts = [self.tables[name] for name in ("mode", "posterior", "convergence") if name in self.tables]
        joined = pandas.concat(parts or [self._table("mode", "mode_compute above 0").frame()], axis=1)
        return joined.loc[:, ~joined.columns.duplicated()]

    @property
    def draws(self) -> pandas.DataFrame:
        """Those after the burn-in, by chain and draw."""
        import pandas

        kept = self._draws.kept
        index = pandas.MultiIndex.from_product(map(range, kept.shape[:2]), names=["chain", "draw"])
        return pandas.DataFrame(kept.reshape(len(index), -1), index, self._labels, copy=True)

    @property
    def log_marginal_density(self) -> dict[str, float]:
        """By estimator, under the names of `oo_.MarginalDensity`."""
        return dict(self._session.oo.get("MarginalDensity") or {})

    def to_arviz(self) -> Any:
        """The draws after the burn-in, with the log posterior as the sample statistic `lp`."""
        posterior = dict(zip(self._labels, np.moveaxis(self._draws.kept, -1, 0).copy(), strict=True))
        try:
            import arviz
        except ImportError:
            raise UsageError("to_arviz needs ArviZ", hint="install it: pip install arviz") from None
        groups = {"posterior": posterior, "sample_stats": {"lp": self._draws.values.copy()}}
        return arviz.from_dict(**groups) if arviz.__version__.startswith("0.") else arviz.from_dict(groups)

    @cached_property
    def _labels(self) -> list[str]:
        return labels(last_run(self._session).problem.parameters)

    @property
    def _draws(self) -> Sample:
        if not (draws := self._session.states.of(Sampled).draws):
            raise UsageError("this estimation made no draws", hint="give priors, and pass mh_replic above 0")
        return draws


class LogPosterior:
    """Call it on a vector in the order of `start`, or on values by label. It gives -inf where there is no density."""

    def __init__(self, session: Session, data: Any, options: Mapping[str, Any]) -> None:
        import pandas

        command = Command("estimation", ())
        chosen = runner.keep_options(
            session, runner.spec_of(session.program, command), chosen_options(session, command, data, options)
        )
        self._problem = problem = prepare_run(session, command, chosen).problem
        if not problem.parameters:
            raise UsageError("there is nothing to estimate", hint="add an estimated_params block to the file")
        check_start(session, problem, problem.start)
        problem.speed_up()
        self._labels, self._warn, self._warned = labels(problem.parameters), session.warn, False
        self._differentiator = Differentiator(problem)
        self.start = pandas.Series(problem.start, self._labels, name="start", copy=True)
        self.bounds = pandas.DataFrame({"lower": problem.lower, "upper": problem.upper}, self._labels, copy=True)

    def __call__(self, values: Any) -> float:
        return float(self._problem.log_posterior(self._vector(values)))

    def gradient(self, values: Any) -> np.ndarray:
        """In the order of `start`, and NaN where there is no density. It warns once if it cannot be exact."""
        found = self._differentiator(self._vector(values))
        if found.inexact and not self._warned:
            self._warned = True
            self._warn(f"the gradient comes partly from finite differences, since {found.inexact}")
        return found.slopes

    def log_prior(self, values: Any) -> float:
        return self._problem.log_prior(self._vector(values))

    @np.errstate(all="ignore")
    def log_likelihood(self, values: Any) -> float:
        return float(self._problem.log_likelihood(self._vector(values)))

    def _vector(self, values: Any) -> np.ndarray:
        """A label that is left out keeps its start value."""
        if hasattr(values, "items"):
            given = {known_name(label, self._labels, "an estimated parameter"): it for label, it in values.items()}
            values = [given.get(label, start) for label, start in zip(self._labels, self._problem.start, strict=True)]
        if (vector := _floats(values, "the parameters")).shape != (len(self._labels),):
            raise UsageError(
                f"give {len(self._labels)} values, not {vector.shape}", hint=f"they are {', '.join(self._labels)}"
            )
        return vector


def run_estimation(
    session: Session, variables: Sequence[str], data: Any, options: dict[str, Any], **how: Any
) -> Estimates:
    """`how` holds the seed, the jobs and the scheduler."""
    if how["seed"] is not None:
        session.host.random = seeded(whole_number(how["seed"], "seed", 0))
    jobs = None if how["jobs"] is None else whole_number(how["jobs"], "jobs")
    session.settings = replace(session.settings, jobs=jobs, scheduler=how["scheduler"])
    run_with_data(session, "estimation", variables, data, options)
    return Estimates(session)


def run_with_data(session: Session, keyword: str, variables: Sequence[str], data: Any, options: dict[str, Any]) -> None:
    known = series_layout(session).endogenous
    command = Command(keyword, (), arguments=tuple(Name(known_name(name, known, "a variable")) for name in variables))
    runner.run_command(
        session, command, runner.spec_of(session.program, command), chosen_options(session, command, data, options)
    )


def chosen_options(session: Session, command: Command, data: Any, options: Mapping[str, Any]) -> Options:
    """The caller's options on top of the file's. Given data take the place of the file's, and of its choice of rows."""
    program = session.program
    known = runner.spec_of(program, command).options or {}
    sources = ("estimation",) * (command.keyword != "method_of_moments") + (command.keyword,)
    written = {name: it for name, it in file_options(program, *sources).items() if name in known}
    if data is not None:
        session.states.of(Estimation).given = series_of(data, session.options.texts("varobs"))
        written = {name: it for name, it in written.items() if name not in _OF_THE_FILES_DATA}
    paired = {name: tuple(chain(*it.items())) if isinstance(it, dict) else it for name, it in options.items()}
    return written | python_options(program, command.keyword, paired)


def series_of(data: Any, observed: Sequence[str]) -> Series:
    if not hasattr(data, "items"):
        raise UsageError("data must be a DataFrame or a dict", hint="give it a column for each name in varobs")
    present = [str(name) for name, _ in data.items()]
    columns = {
        name: _floats(data[known_name(name, present, "a column of the data")], f"the column '{name}'")
        for name in observed
    }
    if len({column.shape for column in columns.values()}) > 1 or any(it.ndim != 1 for it in columns.values()):
        raise UsageError("the observed columns must be vectors of one length", hint="mark missing values with NaN")
    return Series("the data", columns, _first_date(getattr(data, "index", None)))


def _first_date(index: Any) -> Date | None:
    """Of a pandas index of years, quarters or months."""
    import pandas

    if isinstance(index, pandas.DatetimeIndex | pandas.PeriodIndex) and len(index) > 1:
        months = np.asarray(index.year * 12 + index.month - 1)
        if (gaps := np.diff(months)).min() < 0:
            raise UsageError("the rows of the data are not in the order of time", hint="use data.sort_index()")
        if gaps.min() in (1, 3, 12):
            if np.ptp(gaps):
                message = f"the data skip the periods after {index[int(np.argmax(gaps > gaps.min()))]}"
                raise UsageError(message, hint="add them as rows of NaN, with data.asfreq or data.reindex")
            return Date(int(12 // gaps[0]), int(months[0] // gaps[0]))
    return None


def _floats(values: Any, what: str) -> np.ndarray:
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise UsageError(f"{what} must hold numbers only", hint="mark a missing value with NaN") from None
