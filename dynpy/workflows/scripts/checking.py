"""`dynpy check` of a script: what can be found wrong with a project without running it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from dynpy.commands.checking import all_faults, static_faults
from dynpy.commands.runtime.settings import Settings
from dynpy.messages.diagnostics import Diagnostic, DynpyError
from dynpy.workflows.scripts.running import refuse_generated
from dynpy.workflows.scripts.survey import Survey, missing_function_errors

_UNEXPANDED = "this model was not checked; if the script defines or writes what it lacks, all may be well"


def script_faults(path: Path, settings: Settings) -> tuple[list[Diagnostic], list[Diagnostic]]:
    """Errors and warnings, and apart from them what dynpy would refuse to do.

    A model may take values from the script, so only the faults of its text count.
    """
    refuse_generated(path)
    survey = Survey(path, replace(settings, parameters={}))
    faults, refused = list(survey.faults), missing_function_errors(survey)
    for model in survey.models.values():
        if isinstance(model, DynpyError):
            faults.append(replace(model.diagnostics[0], severity="warning", hint=_UNEXPANDED))
        elif model.definition.equations or model.definition.file.damaged:
            faults += static_faults(model)
            refused += all_faults(model)[1]
    return faults, refused
