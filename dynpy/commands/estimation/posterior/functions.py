"""`prior_function` and `posterior_function`, and the figures of single chains."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.parameter_list import declared_parameters
from dynpy.commands.estimation.posterior.by_parameter import Parameters, labels
from dynpy.commands.estimation.posterior.chain_files import FOLDER, load_chains
from dynpy.commands.estimation.posterior.draws import Draws, Sample, Sampled
from dynpy.commands.estimation.posterior.figures import autocorrelation_panel, trace_panel
from dynpy.commands.estimation.posterior.folders import Folders
from dynpy.commands.estimation.posterior.particle_files import load_particles
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.estimation.parameters import EstimatedCovariance, Target, located
from dynpy.estimation.priors import JointPrior
from dynpy.matlab.arrays import EMPTY
from dynpy.matlab.value_types import Value, from_python
from dynpy.messages.diagnostics import ModelError
from dynpy.syntax.statements import Command

_USUAL_DRAWS = 500
_COVARIANCES = (
    ("Sigma_e", "Correlation_matrix", (Target.SHOCK_DEVIATION, Target.SHOCK_CORRELATION)),
    ("H", "Correlation_matrix_ME", (Target.ERROR_DEVIATION, Target.ERROR_CORRELATION)),
)
_PASSED = ("M_", "options_", "oo_", "estim_params_", "bayestopt_", "dataset_", "dataset_info")


def estimated_parameters(session: Session) -> Parameters:
    return declared_parameters(session, session.options.texts("varobs"))


def latest_draws(session: Session) -> Sample:
    """Of this run, or else those that an earlier one stored."""
    if draws := session.states.of(Sampled).draws:
        return draws
    folders, names = Folders.of(session), [one.name for one in estimated_parameters(session)]
    found = load_chains(folders.earlier, folders.name)
    if not found and (particles := load_particles(folders, names)):
        return particles
    if not found or found[0].draws.shape[2] != len(names) or found[1] not in ([], names):
        message = f"there are no draws of these parameters, in this run or in {folders.name}/{FOLDER}"
        raise ModelError(message, hint="put an estimation with mh_replic above 0 before this")
    return Draws.of(found[0], session.options)


def prior_function(session: Session, command: Command, options: Options) -> None:
    if not (priors := [one.prior for one in estimated_parameters(session) if one.prior]):
        raise ModelError("prior_function needs priors", hint="put an estimated_params block with priors above it")
    count, trunc = options.get("sampling_draws", _USUAL_DRAWS), session.options.number("prior_trunc")
    apply_function(session, command, options, JointPrior(priors).draws(session.host.random, count, trunc))


def posterior_function(session: Session, command: Command, options: Options) -> None:
    apply_function(session, command, options, latest_draws(session).spaced(options.get("sampling_draws", _USUAL_DRAWS)))


def apply_function(session: Session, command: Command, options: Options, vectors: np.ndarray) -> None:
    """The function sees each vector, and an `M_` that holds it."""
    if not (name := options.get("function")):
        raise ModelError(f"{command.keyword} needs a function", hint=f"write {command.keyword}(function='NAME');")
    parameters, rows = estimated_parameters(session), list[np.ndarray]()
    for x in vectors:
        given = session.globals | {"M_": with_estimates(session.M.value, parameters, x)}
        inputs = [from_python(x), *(given.get(key, EMPTY) for key in _PASSED)]
        (row,) = session.interpreter.call(name, inputs, 1, command.at)
        if not (isinstance(row, np.ndarray) and row.dtype == object) or row.size != np.size(rows[0] if rows else row):
            message = f"'{name}' must return a cell array, of the same length for every draw"
            raise ModelError(message, hint="end it with a line such as: output_cell = {a, b};")
        rows.append(row.ravel())
    session.oo.store(f"{command.keyword}_results", np.array(rows, dtype=object))


def with_estimates(model: Value, parameters: Parameters, x: np.ndarray) -> Value:
    """A copy of an `M_` with the vector in its parameters and covariances. Nothing is solved."""
    M = Struct.of(model, "M_")
    values, (entries, places, _) = M.vector("params"), located(parameters, Target.PARAMETER)
    values[places] = x[entries]
    M["params"] = values
    for field, correlations, kinds in _COVARIANCES:
        if own := [one for one in parameters if one.target in kinds]:
            size = max(len(M.matrix(field)), *(max(one.places) + 1 for one in own))
            covariance, correlation = (
                it if len(it := M.matrix(key)) == size else np.zeros((size, size)) for key in (field, correlations)
            )
            estimated = EstimatedCovariance(covariance, correlation, parameters, kinds)
            M.update({field: estimated.at(x), correlations: estimated.correlation(x)})
    return M.value


def plot_chains(
    session: Session, chains: Sequence[int], places: Sequence[int], *, autocorrelation: bool = False
) -> None:
    """`places` count the parameters, and one more stands for the log posterior. `chains` count from 1."""
    draws, output = latest_draws(session), session.output
    if not isinstance(draws, Draws):
        raise ModelError("the sampler 'hssmc' makes no chains to draw", hint="remove this line, or use another sampler")
    made, names = draws.chains, [*labels(estimated_parameters(session)), "Posterior"]
    if not chains or not all(1 <= chain <= len(made.starts) for chain in chains):
        raise ModelError(f"there is no such chain: they run from 1 to {len(made.starts)}", hint="name chain 1")
    series = {names[place]: made.draws[:, :, place] if place < len(names) - 1 else made.values for place in places}
    ending = f"_blck_{'_'.join(map(str, chains))}_{names[places[0]] if len(places) == 1 else 'all'}"
    if autocorrelation:
        panels = [autocorrelation_panel(name, it[chains[0] - 1, draws.first :]) for name, it in series.items()]
        output.plot(f"MH_Autocorrelation{ending}", panels, f"Autocorrelation in chain {chains[0]}", "lag")
    else:
        panels = [trace_panel(name, it, chains) for name, it in series.items()]
        output.plot(f"TracePlot{ending}", panels, "Trace plots", "draw")
