import shutil

import pytest

from compat_tests.commands.estimation.posterior.cases import HERE, SAMPLE_FILE


@pytest.fixture(autouse=True)
def data_files(write_model, tmp_path):
    write_model(SAMPLE_FILE, "sample.csv")
    for name in ("two_series.csv", "dynare_mode.mat"):
        shutil.copy(HERE / name, tmp_path)
