import numpy as np
import pytest

from dynpy.files.guard import WriteGuard
from dynpy.matlab.host import Host
from dynpy.matlab.interpreter import Interpreter
from dynpy.messages.positions import PlainSource


class Workspace:
    """An interpreter in an empty folder, with what it printed and warned."""

    def __init__(self, folder):
        self.folder, self.printed, self.warnings = folder, [], []
        self.variables, self.globals = {}, {"M_": {"params": np.zeros((3, 1))}}
        guard = WriteGuard(folder, folder / "model")
        self.host = Host(folder, self.printed.append, self.warnings.append, None, np.random.default_rng(0), guard)
        self.machine = Interpreter(self.host, self.variables, self.globals)

    def run(self, code):
        self.machine.run(code, PlainSource(code, "model.mod").locate)
        return self.variables

    def value(self, expression):
        return self.run(f"answer = {expression};")["answer"]

    def write(self, name, content):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())


@pytest.fixture
def matlab(tmp_path, monkeypatch):
    folder = tmp_path / "model"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return Workspace(folder)
