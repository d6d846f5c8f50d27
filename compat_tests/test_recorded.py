"""Every model under models/ gives the numbers of real Dynare: 6.3's or 7.2's, and 5.3's with `--compat 5`."""

import shutil

import numpy as np
import pytest

from compat_tests.fields import comparable_fields
from compat_tests.records import MODELS, VERSIONS, compared, read_record, runs_in
from dynpy.cli import main

CASES = [
    pytest.param(model, version, id=f"{model.parent.name}/{model.stem}-{version}")
    for model in MODELS
    for version in VERSIONS
    if runs_in(model, version)
]


@pytest.mark.parametrize(("model", "version"), CASES)
def test_gives_dynares_numbers(model, version, tmp_path, monkeypatch):
    expected = compared(read_record(model, version), model, version)
    monkeypatch.chdir(shutil.copytree(model.parent, tmp_path / "models"))
    assert main([model.name, "nograph", *(["--compat", "5"] if version == 5 else [])]) == 0
    got = comparable_fields(f"{model.stem}/Output/{model.stem}_results.mat")
    assert expected.keys() <= got.keys()
    for path, value in expected.items():
        assert got[path].shape == np.shape(value), path
        np.testing.assert_allclose(got[path], value, rtol=1e-7, atol=1e-9, err_msg=path)
