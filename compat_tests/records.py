"""The models under models/, and what real Dynare gave for each: `NAME.5.json` from 5.3, and `NAME.6.json` from 6.3.

Comments in a model declare its exceptions, one a line:

    // skip: REGEX                             fields that rest on random draws
    // not in Dynare 6: REASON                 that version cannot run the file
    // Dynare 6 is wrong in REGEX: REASON      fields that are not compared with that version
"""

import json
import re
from pathlib import Path

FOLDER = Path(__file__).parent / "models"
MODELS = sorted(FOLDER.glob("*/*.mod"))
VERSIONS = (5, 6)


def record_file(model, version):
    return model.with_suffix(f".{version}.json")


def read_record(model, version):
    return json.loads(record_file(model, version).read_text())


def runs_in(model, version):
    return not _declared(model, rf"not in Dynare {version}: (.+)")


def compared(fields, model, version):
    """Those of `fields` that the model does not except."""
    patterns = _declared(model, r"skip: (.+)") + _declared(model, rf"Dynare {version} is wrong in (\S+): .+")
    return {path: value for path, value in fields.items() if not any(re.search(p, path) for p in patterns)}


def _declared(model, pattern):
    return re.findall(f"^// {pattern}$", model.read_text(encoding="utf-8"), re.MULTILINE)
