"""The models under models/, and what real Dynare gave for each: `NAME.5.json` from 5.3, and `NAME.6.json` from 6.3.
A model that needs Dynare 7 has only `NAME.7.json`, from 7.2.

Comments in a model declare its exceptions, one a line:

    // skip: REGEX                             fields that rest on random draws
    // needs Dynare 7: REASON                  it is recorded by 7.2, and by no other version
    // not in Dynare 6: REASON                 that version cannot run the file
    // Dynare 6 is wrong in REGEX: REASON      fields that are not compared with that version
"""

import json
import re
from pathlib import Path

FOLDER = Path(__file__).parent / "models"
MODELS = sorted(FOLDER.glob("*/*.mod"))
VERSIONS = (5, 6, 7)


def record_file(model, version):
    return model.with_suffix(f".{version}.json")


def read_record(model, version):
    return json.loads(record_file(model, version).read_text())


def runs_in(model, version):
    needs_7 = bool(_declared(model, r"needs Dynare 7: (.+)"))
    return needs_7 == (version == 7) and not _declared(model, rf"not in Dynare {version}: (.+)")


def compared(fields, model, version):
    """Those of `fields` that the model does not except."""
    patterns = _declared(model, r"skip: (.+)") + _declared(model, rf"Dynare {version} is wrong in (\S+): .+")
    return {path: value for path, value in fields.items() if not any(re.search(p, path) for p in patterns)}


def _declared(model, pattern):
    return re.findall(f"^// {pattern}$", model.read_text(encoding="utf-8"), re.MULTILINE)
