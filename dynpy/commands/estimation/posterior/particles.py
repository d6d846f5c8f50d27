"""`posterior_sampling_method='hssmc'`: runs the swarm on the crew's workers, and reports on its stages."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import astuple
from functools import partial

import numpy as np

from dynpy.commands.estimation.portable import pack
from dynpy.commands.estimation.posterior.crew import Crew
from dynpy.commands.estimation.posterior.draws import Particles
from dynpy.commands.estimation.posterior.folders import Folders
from dynpy.commands.estimation.posterior.particle_files import FOLDER, load_particles, save_particles
from dynpy.commands.estimation.posterior.sampler_inputs import Preparation, SamplerOptions
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.sampling.evaluations import Evaluations
from dynpy.estimation.sampling.tempering import Schedule, Stage, Swarm
from dynpy.messages.diagnostics import ModelError, Place
from dynpy.numerics.matrices.arrays import check_size
from dynpy.report.tables import Table

_BATCH, _FEWEST_LANES, _MOST_LANES = 200, 8, 256
_PER_PARAMETER = 4  # the fewest particles, for each half of the swarm to have a covariance matrix
_MOST_STEPS = 100_000
_SAME_POSTERIOR = 1e-6
_STUCK = 0.8  # a correlation of places before and after the last stage's moves
_COLUMNS = ("lambda", "ESS", "Acceptance rate", "scale", "resample", "sweeps", "correlation")


def sample_particles(session: Session, preparation: Preparation) -> Particles:
    problem, output, folders = preparation.run.problem, session.output, preparation.folders
    session.oo.store("convergence", None)  # that of earlier chains
    output.tables.pop("convergence", None)
    if session.options.flag("load_mh_file"):
        return _earlier_particles(problem, folders, output)
    schedule, stages = _schedule(preparation.chosen, len(problem.names)), list[Stage]()
    random = np.random.default_rng(int(session.host.random.integers(2**52)))
    work = Evaluations(min(max(schedule.particles // _BATCH, _FEWEST_LANES), _MOST_LANES), preparation.centre)
    with closing(Crew(work, problem, partial(pack, session, problem), session.warn)) as crew:

        def watch() -> None:
            level = stages[-1].level if stages else 0
            output.console.progress(f"stage {len(stages) + 1}, with the likelihood to the power {level:.3g}")

        def evaluate(points: np.ndarray) -> np.ndarray:
            with crew.changed:
                work.fill(points)
            crew.finish(session.settings, watch, max(schedule.steps - len(stages), 1))
            return work.values

        swarm = Swarm(evaluate, problem.joint_prior, schedule, random)
        for stage in swarm.stages():
            stages.append(stage)
    particles = Particles(swarm.points, swarm.values, swarm.log_density)
    _report(stages, swarm, schedule, output, preparation.run.command.at)
    save_particles(particles, swarm.log_priors, problem.names, schedule.steps, folders)
    return particles


def _schedule(chosen: SamplerOptions, size: int) -> Schedule:
    particles, steps = chosen.number("particles", 20_000), chosen.number("steps", 25, _MOST_STEPS)
    for name, value, least in (("particles", particles, _PER_PARAMETER * (size + 1)), ("steps", steps, 2)):
        if value % 1 or value < least:
            message = f"the sampler's option '{name}' must be a whole number of at least {least}"
            raise ModelError(message, hint="the defaults are 'particles', 20000, 'steps', 25")
    check_size(int(particles) * (size + 1), "the particles", "use fewer particles")
    tuning = chosen.number("lambda", 2), chosen.number("target", 0.25, 0.99), chosen.number("scale", 0.5)
    return Schedule(int(particles), int(steps), *tuning)


def _earlier_particles(problem: EstimationProblem, folders: Folders, output: Output) -> Particles:
    hint = "remove load_mh_file, to sample afresh"
    if not (particles := load_particles(folders, problem.names)):
        raise ModelError(f"there are no particles in {folders.earlier[-1] / FOLDER}", hint=hint)
    then, now = particles.log_posteriors[0], problem.log_posterior(particles.points[0])
    if not math.isclose(then, now, rel_tol=_SAME_POSTERIOR, abs_tol=_SAME_POSTERIOR):
        message = f"the stored particles are from another model, sample or prior: one had {then:.4f}, and has {now:.4f}"
        raise ModelError(message, hint=hint)
    output.note(f"Loaded {len(particles.points):,} particles.")
    return particles


def _report(stages: Sequence[Stage], swarm: Swarm, schedule: Schedule, output: Output, at: Place) -> None:
    values = np.array(list(map(astuple, stages)), dtype=float)
    table = output.tables["tempering"] = Table(range(2, len(stages) + 2), _COLUMNS, values, "Stage")
    output.show(f"Sequential Monte Carlo with {schedule.particles:,} particles", table, "tempering", ".4g")
    if added := len(stages) + 1 - schedule.steps:
        output.note(f"{added} stage(s) were added to the {schedule.steps} steps, where one would have lost too much.")
    if (share := math.exp(swarm.log_share)) < 0.9995:
        output.note(
            f"{share:.1%} of the prior lies within the bounds and solves. The log data density includes the logarithm"
            f" of that share, {swarm.log_share:.4f}, like the other estimates of it. Dynare's hssmc leaves it out."
        )
    if stages[-1].memory > _STUCK:
        message = (
            "the particles hardly moved in the last stage, so the posterior may have separate peaks, or be poorly"
            f" explored: their places before and after it have a correlation of {stages[-1].memory:.2f}"
        )
        output.warn(message, at, "run it again after another set_dynare_seed; if the results differ, add particles")
