"""Reads the options of the chains into a sampler and its starting points."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from dynpy.commands.catalog.posterior import HSSMC, INDEPENDENT, NUTS, RANDOM_WALK, SLICE, TAILORED
from dynpy.commands.estimation.posterior.by_parameter import named
from dynpy.commands.estimation.posterior.folders import Folders
from dynpy.commands.estimation.posterior.mode import Mode, note_differences, surface_of
from dynpy.commands.estimation.state import Run
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.structs import Struct
from dynpy.estimation.mode.climbing import Point
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.sampling import nuts
from dynpy.estimation.sampling.chains import scattered
from dynpy.estimation.sampling.metropolis import BEST_SCALE, learnt, tuned
from dynpy.estimation.sampling.sampler import Sampler
from dynpy.messages.diagnostics import ModelError, did_you_mean

MONTE_CARLO_OPTIMISER = 6  # this mode_compute also tunes the scale
_DYNARE_5_SCALE, _INDEPENDENT_SCALE, _USUAL_ACCEPTANCE = 0.2, 1.2, 1 / 3
_SLICE_SPREADS = 4  # a slice's first step is a share of this many spreads, if the bounds are wider
_PRIOR_TRIES = 1000
_DEEPEST_TREE = 15
_OF_PROPOSALS = "proposal_distribution student_degrees_of_freedom use_mh_covariance_matrix scale_file save_tmp_file"
_SETTINGS = {
    HSSMC: "particles steps lambda target scale",
    RANDOM_WALK: _OF_PROPOSALS,
    INDEPENDENT: _OF_PROPOSALS,
    TAILORED: f"{_OF_PROPOSALS} new_block_probability mode_compute optim",
    NUTS: "target_acceptance max_tree_depth use_mh_covariance_matrix save_tmp_file",
    SLICE: "rotated mode_files slice_initialize_with_mode initial_step_size use_mh_covariance_matrix save_tmp_file",
}
_NORMAL, _STUDENT = "rand_multivariate_normal", "rand_multivariate_student"


@dataclass(frozen=True)
class SamplerOptions:
    """`posterior_sampling_method`, with the pairs of `posterior_sampler_options`."""

    method: str
    pairs: Mapping[str, float | str | None]

    @classmethod
    def read(cls, options: Struct, run: Run) -> SamplerOptions:
        method = "".join(options.texts("posterior_sampler_options.posterior_sampling_method"))
        if method not in _SETTINGS:
            raise ModelError(f"dynpy has no sampler '{method}'", hint=f"choose from {', '.join(_SETTINGS)}")
        pairs, known = run.options.get("posterior_sampler_options", {}), _SETTINGS[method].split()
        for name in pairs.keys() - known:
            hint = did_you_mean(name, known) or f"its options are {', '.join(known)}"
            raise ModelError(f"the sampler '{method}' has no option '{name}'", hint=hint)
        if (law := pairs.get("proposal_distribution", _NORMAL)) not in (_NORMAL, _STUDENT):
            raise ModelError(f"'{law}' is not a proposal_distribution", hint=f"write '{_NORMAL}' or '{_STUDENT}'")
        if "mh_tune_jscale" in run.options and method != RANDOM_WALK:
            raise ModelError("mh_tune_jscale tunes only the random walk", hint="remove it, or the other sampler")
        return cls(method, pairs)

    def number(self, name: str, default: float, most: float = math.inf) -> float:
        if not (isinstance(value := self.pairs.get(name, default), float | int) and 0 < value <= most):
            limit = f" of at most {most:g}" if most < math.inf else ""
            raise ModelError(f"the sampler's option '{name}' must be a positive number{limit}", hint=f"try {default:g}")
        return value

    def flag(self, name: str) -> bool:
        return bool(self.pairs.get(name))

    @property
    def tree_depth(self) -> int:
        return math.ceil(self.number("max_tree_depth", Sampler.tree_depth, _DEEPEST_TREE))

    @property
    def degrees(self) -> float:
        is_student = self.pairs.get("proposal_distribution") == _STUDENT
        return self.number("student_degrees_of_freedom", 3) if is_student else math.inf


@dataclass(frozen=True)
class Preparation:
    run: Run
    chosen: SamplerOptions
    mode: Mode | None
    options: Struct
    folders: Folders
    output: Output
    compat: int

    @property
    def centre(self) -> Point:
        problem = self.run.problem
        return self.mode.point if self.mode else Point(problem.start, problem.log_posterior(problem.start))

    def sampler_and_starts(self, count: int, random: np.random.Generator) -> tuple[Sampler, list[Point]]:
        if self.chosen.method == NUTS:
            sampler, draws = self._warmed_up(random)
            return sampler, [draws[-1 - chain * len(draws) // count] for chain in range(count)]
        return (sampler := self.sampler(random)), self._starts(sampler, count, random)

    def sampler(self, random: np.random.Generator, covariance: np.ndarray | None = None) -> Sampler:
        """`covariance` is that of earlier draws, to be used in place of the mode's."""
        chosen, problem = self.chosen, self.run.problem
        if chosen.method == NUTS:
            return self._warmed_up(random, covariance)[0]
        if chosen.method == SLICE:
            return Sampler(SLICE, self._slice_directions(covariance), np.ones(len(problem.names)), self.centre.x)
        covariance, is_rough = self._covariance() if covariance is None else (covariance, False)
        sampler = Sampler(
            chosen.method,
            _root(covariance, "the covariance of the proposal"),
            self._scales(),
            self.centre.x,
            chosen.degrees,
            chosen.number("new_block_probability", 0.25, 1),
        )
        surface, target = surface_of(problem), self._target_acceptance()
        if is_rough:
            self.output.note("The Hessian cannot shape the proposal here, so trial draws do.")
            sampler = learnt(surface, sampler, self.centre, random)
            target = target or (None if self.options.get("mh_jscale") else _USUAL_ACCEPTANCE)
        if target and chosen.method == RANDOM_WALK:
            guess = self.options.vector("mh_tune_jscale.guess")
            scales = np.full(len(problem.names), guess[0] if guess.size else self._usual_scale())
            sampler = tuned(surface, replace(sampler, scales=scales), self.centre, random, target)
            self.options["mh_jscale"] = scale = sampler.scales[0]
            self.output.note(f"mh_jscale is tuned to {scale:.4f}, for an acceptance ratio of {target:.0%}.")
            self.folders.save({f"Output/{self.folders.name}_optimal_mh_scale_parameter.mat": {"Scale": scale}})
        return sampler

    def _warmed_up(
        self, random: np.random.Generator, covariance: np.ndarray | None = None
    ) -> tuple[Sampler, list[Point]]:
        problem, output, surface = self.run.problem, self.output, surface_of(self.run.problem)
        target, depth = self.chosen.number("target_acceptance", nuts.TARGET_ACCEPTANCE, 0.999), self.chosen.tree_depth
        root = _root(self._covariance()[0] if covariance is None else covariance, "the first covariance of NUTS")
        start, root = nuts.first_guess(surface, self.centre, root)
        note_differences(problem, start.x, output, "So NUTS takes it partly from finite differences, and is slower.")

        def watch(made: int) -> None:
            output.console.progress(f"warming up NUTS: {made} of {nuts.WARM_UP_DRAWS} draws")

        sampler = Sampler(NUTS, root, np.ones(len(root)), start.x, tree_depth=depth)
        return nuts.warmed_up(surface, sampler, start, random, target, watch)

    def _target_acceptance(self) -> float | None:
        if "mh_tune_jscale" in self.run.options:
            return float(self.run.options["mh_tune_jscale"])
        if self.options.flag("mh_tune_jscale.status"):
            return self.options.number("mh_tune_jscale.target")
        if self.options.get("mode_compute") != MONTE_CARLO_OPTIMISER:
            return None
        optim = SamplerOptions(RANDOM_WALK, self.run.options.get("optim", {}))
        return optim.number("AcceptanceRateTarget", _USUAL_ACCEPTANCE, 0.99)

    def _usual_scale(self) -> float:
        if self.chosen.method == INDEPENDENT:
            return _INDEPENDENT_SCALE
        return _DYNARE_5_SCALE if self.compat == 5 else BEST_SCALE / math.sqrt(len(self.run.problem.names))

    def _scales(self) -> np.ndarray:
        own = np.array([one.jump_scale for one in self.run.problem.parameters])
        if name := self.chosen.pairs.get("scale_file"):
            return np.full(len(own), self.folders.read(str(name), "scale_file").number("Scale"))
        common = self.options.number("mh_jscale") if self.options.get("mh_jscale") else self._usual_scale()
        return np.where(np.isnan(own), common, own)

    def _covariance(self) -> tuple[np.ndarray, bool]:
        """And whether it is only a rough guess."""
        problem, source = self.run.problem, "".join(self.options.texts("MCMC_jumping_covariance"))
        surface, size = surface_of(problem), len(problem.names)
        if source == "identity_matrix":
            return np.eye(size), False
        if source == "prior_variance":
            variances = np.array([prior.std for prior in problem.priors]) ** 2
            if np.isinf(variances).any():
                message = f"the prior of {named(problem.parameters, np.isinf(variances))} has an infinite variance"
                raise ModelError(message, hint="give it a finite one, or remove mcmc_jumping_covariance")
            return np.diag(variances), False
        if source != "hessian":
            stored = self.folders.read(source, "mcmc_jumping_covariance")
            if (covariance := stored.matrix("jumping_covariance")).shape != (size, size):
                message = f"{stored.name} must hold a {size} by {size} matrix named jumping_covariance"
                raise ModelError(message, hint="give it a row and a column for each estimated parameter")
            return covariance, False
        if self.mode is None or (curvature := self.mode.curvature) is None:
            return np.diag(surface.widths(self.centre.x, self.centre.value) ** 2), True
        edge = self.mode.on_edge
        return curvature.proposal(surface, self.centre.x, edge), bool(curvature.unsound.any() or edge.any())

    def _slice_directions(self, covariance: np.ndarray | None) -> np.ndarray:
        """With several modes, the steps from each to each other are directions too."""
        surface, share = surface_of(self.run.problem), self.chosen.number("initial_step_size", 0.8, 1)
        directions = np.diag(share * np.minimum(surface.upper - surface.lower, _SLICE_SPREADS * surface.spread))
        if self.chosen.flag("rotated"):
            if covariance is None and self.mode is None:
                hint = "add 'slice_initialize_with_mode', 1; or load_mh_file with 'use_mh_covariance_matrix', 1"
                raise ModelError("a rotated slice sampler needs a covariance matrix", hint=hint)
            covariance = self._covariance()[0] if covariance is None else covariance
            directions = share * _SLICE_SPREADS * _root(covariance, "the covariance of the rotation")
        return np.column_stack([directions, *(2 * (one - other) for one, other in combinations(self._modes(), 2))])

    def _modes(self) -> np.ndarray:
        size = len(self.run.problem.names)
        if not (name := self.chosen.pairs.get("mode_files")):
            return np.zeros((0, size))
        stored = self.folders.read(str(name), "mode_files")
        if len(modes := stored.matrix("xparams")) != size:
            raise ModelError(
                f"{stored.name} must hold a matrix xparams with {size} rows", hint="give a column for each mode"
            )
        return modes.T

    def _starts(self, sampler: Sampler, count: int, random: np.random.Generator) -> list[Point]:
        """One chain starts at the mode. Several start around it, further apart than they will be."""
        problem, centre = self.run.problem, self.centre
        surface = surface_of(problem)
        if sampler.method == SLICE:
            modes = [Point(x, value) for x in self._modes() if math.isfinite(value := surface(x))]
            if modes or self.mode:
                return [(modes or [centre])[chain % (len(modes) or 1)] for chain in range(count)]
            return [_from_prior(problem, centre, random) for _ in range(count)]
        if count == 1:
            return [centre]
        jump = self.options.number("mh_init_scale_factor") * sampler.jump
        if self.options.get("mh_init_scale") is not None:
            jump = self.options.number("mh_init_scale") * sampler.root
        return [scattered(surface, centre, jump, random) for _ in range(count)]


def _root(covariance: np.ndarray, what: str) -> np.ndarray:
    try:
        return np.linalg.cholesky(np.asarray_chkfinite(covariance))
    except ValueError:
        hint = "remove mcmc_jumping_covariance or use_mh_covariance_matrix, to use the Hessian at the mode"
        raise ModelError(f"{what} is not positive definite", hint=hint) from None


def _from_prior(problem: EstimationProblem, otherwise: Point, random: np.random.Generator) -> Point:
    points = (Point(x, problem.log_posterior(x)) for x in problem.joint_prior.draws(random, _PRIOR_TRIES))
    return next((point for point in points if math.isfinite(point.value)), otherwise)
