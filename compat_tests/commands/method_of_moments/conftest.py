import pytest

from compat_tests.commands.method_of_moments.cases import data_files


@pytest.fixture(autouse=True)
def samples(write_model):
    for name, text in data_files().items():
        write_model(text, name)
