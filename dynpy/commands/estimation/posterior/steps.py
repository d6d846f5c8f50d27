"""What `estimation` does between its check of the start values and its smoother."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dynpy.commands.catalog.posterior import HSSMC, SLICE
from dynpy.commands.estimation.posterior.diagnostics import report_acceptance, report_convergence
from dynpy.commands.estimation.posterior.distributions import Subsample
from dynpy.commands.estimation.posterior.draws import Draws, Sample, Sampled
from dynpy.commands.estimation.posterior.estimates import report_estimates, report_priors
from dynpy.commands.estimation.posterior.folders import Folders
from dynpy.commands.estimation.posterior.mode import settle_mode
from dynpy.commands.estimation.posterior.mode_file import StoredMode, stored_mode
from dynpy.commands.estimation.posterior.moments import report_moments
from dynpy.commands.estimation.posterior.particles import sample_particles
from dynpy.commands.estimation.posterior.responses import report_responses
from dynpy.commands.estimation.posterior.sampler_inputs import MONTE_CARLO_OPTIMISER, Preparation, SamplerOptions
from dynpy.commands.estimation.posterior.sampling import sample
from dynpy.commands.estimation.posterior.smoother import report_series
from dynpy.commands.estimation.state import Run
from dynpy.commands.runtime.session import Session
from dynpy.estimation.filtering.compiler import must_compile


@dataclass(frozen=True, eq=False)
class Estimate:
    values: np.ndarray  # what later commands take as the calibration: the mode, or after chains the mean
    sampled: bool


@dataclass(frozen=True)
class Plan:
    chosen: SamplerOptions
    stored: StoredMode | None  # where the search starts, or with no search the mode
    searches: bool
    samples: bool
    needs_no_mode: bool

    @classmethod
    def of(cls, session: Session, run: Run) -> Plan:
        options, chosen = session.options, SamplerOptions.read(session.options, run)
        samples = bool(options.whole("mh_replic") or options.flag("load_mh_file") or chosen.method == HSSMC)
        samples &= run.problem.bayesian
        finds_own_way = samples and (chosen.method in (SLICE, HSSMC) or options.flag("mh_posterior_mode_estimation"))
        asks_for_mode = "mode_compute" in run.options or chosen.flag("slice_initialize_with_mode")
        searches = options.get("mode_compute") != 0 and (asks_for_mode or not finds_own_way)
        searches &= not (samples and options.flag("mh_posterior_mode_estimation"))
        needs_no_mode = finds_own_way or (samples and options.flag("load_mh_file"))
        return cls(chosen, stored_mode(session, run.problem), searches, samples, needs_no_mode)

    @property
    def is_idle(self) -> bool:
        return not (self.searches or self.stored or self.needs_no_mode)


def estimate(session: Session, run: Run, plan: Plan | None = None) -> Estimate:
    options, problem, output = session.options, run.problem, session.output
    plan = plan or Plan.of(session, run)
    chosen, stored, searches, samples = plan.chosen, plan.stored, plan.searches, plan.samples
    if problem.bayesian:
        report_priors(problem, options, session.oo, output)
    else:
        options["mh_replic"] = 0  # as in Dynare
        if "posterior_sampling_method" in run.options:
            message = "nothing is sampled, since without priors this is maximum likelihood"
            session.warn(message, run.command.at, "give priors in estimated_params, or drop posterior_sampling_method")
    if plan.is_idle:
        if samples and "mh_replic" in run.options:
            message = "nothing is sampled, since mode_compute=0 finds no mode and no mode_file gives one"
            session.warn(message, run.command.at, "write mode_compute=4, or add mode_file=...")
        return Estimate(problem.start, False)
    session.states.of(Sampled).draws = None
    if searches or samples:
        if must_compile():
            session.console.line("\nCompiling the filter for this machine. This takes about half a minute, once.")
        problem.speed_up()
    mode = settle_mode(session, run, stored, searches=searches) if searches or stored else None
    preparation = Preparation(run, chosen, mode, options, Folders.of(session), output, session.settings.compat)
    if not samples:
        if problem.bayesian and options.get("mode_compute") == MONTE_CARLO_OPTIMISER:
            preparation.sampler(np.random.default_rng(0))  # leaves the tuned scale for a later run
        return Estimate(preparation.centre.x, False)
    return Estimate(sample_and_report(session, preparation), True)


def sample_and_report(session: Session, preparation: Preparation) -> np.ndarray:
    run, options, output = preparation.run, session.options, session.output
    run.problem.anchor_at(preparation.centre.x)
    draws: Sample
    if preparation.chosen.method == HSSMC:
        draws = sample_particles(session, preparation)
    else:
        draws = Draws.of(chains := sample(session, preparation), options)
        report_acceptance(chains, output, run.command.at)
        report_convergence(run, draws, options, session.oo, output)
    session.states.of(Sampled).draws = draws
    mean = report_estimates(session, run, draws, preparation.mode)
    subsample = Subsample.of(run.problem, draws, options, session.console)
    if options.flag("bayesian_irf") and options.whole("irf"):
        report_responses(subsample, run.variables, options, session.oo, output)
    if options.flag("moments_varendo"):
        report_moments(subsample, run.variables, options, session.oo, output)
    if any(map(options.flag, ("smoother", "filtered_vars", "filter_step_ahead", "forecast"))):
        report_series(session, subsample, run.variables)
    return mean
