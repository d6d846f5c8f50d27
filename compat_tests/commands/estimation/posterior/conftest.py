import shutil

import pytest

from compat_tests.batch.library import until
from compat_tests.commands.estimation.posterior.cases import HERE, SAMPLE_FILE
from dynpy.commands.estimation.posterior import crew


@pytest.fixture(autouse=True)
def data_files(write_model, tmp_path):
    write_model(SAMPLE_FILE, "sample.csv")
    for name in ("two_series.csv", "dynare_mode.mat"):
        shutil.copy(HERE / name, tmp_path)


def let_a_worker_go_first(monkeypatch):
    """Else this process would do all the work before another has started."""
    take_turn = crew.Crew._take_turn

    def after_the_worker(self, carry_out):
        if "lambda" in carry_out.__name__:
            until(lambda: self._counts)
        take_turn(self, carry_out)

    monkeypatch.setattr(crew.Crew, "_take_turn", after_the_worker)
