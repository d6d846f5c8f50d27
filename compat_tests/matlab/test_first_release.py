"""The MAT files in `samples/first_release` are those that the first release wrote for the model beside them."""

import shutil
from pathlib import Path

import pytest
from scipy.io import loadmat

import dynpy

SAMPLES = Path(__file__).parent / "samples" / "first_release"


@pytest.mark.parametrize("name", ["kept.mat", "old_results.mat"])
def test_load_gives_every_variable_and_field(matlab, name):
    matlab.write(name, (SAMPLES / name).read_bytes())
    stored = {key: it for key, it in loadmat(SAMPLES / name).items() if not key.startswith("__")}
    loaded = matlab.value(f"load('{name}')")
    assert loaded.keys() == stored.keys()
    for key, value in stored.items():
        assert not value.dtype.names or tuple(loaded[key]) == value.dtype.names


def test_a_script_can_work_with_them(tmp_path):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    (tmp_path / "again.m").write_text("""load kept; load old_results
        series = dseries(s.data, s.init{1}, s.name); last = char(dates(d{end}));
        path = simult_(M_, options_, 0, oo_.dr, [1; 0], 1); response = oo_.irfs.y_e;""")
    found = dynpy.run(tmp_path / "again.m", "nograph").workspace
    assert (found["series"].loc["2001Q3", "b"], found["last"], found["label"]) == (6, "2001Q3", "Zürich")
    assert found["path"].ravel() == pytest.approx([0, 1, 0.5])
    assert found["response"].ravel() == pytest.approx([1, 0.5, 0.25])
