"""The rules that keep the package in shape."""

import ast
import subprocess
import sys
from collections import defaultdict
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import dynpy
from dynpy.commands import catalog
from dynpy.commands.runtime.runner import handler

ROOT = Path(dynpy.__file__).parent
LAYERS = """version messages numerics files syntax matlab processes model discrete,continuous estimation translate
    report commands workflows api batch cli"""
RANK = {name: rank for rank, row in enumerate(LAYERS.split()) for name in row.split(",")}
SOURCES = [path for path in sorted(ROOT.rglob("*.py")) if path.parent != ROOT]


@cache
def nodes(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def imported(path):
    """Wherever the import stands: inside a function and under TYPE_CHECKING too."""
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def import_graph(root):
    """Each module below `root`, with those of them that it imports."""
    names = (".".join(path.relative_to(root.parent).with_suffix("").parts) for path in sorted(root.rglob("*.py")))
    modules = dict(zip((name.removesuffix(".__init__") for name in names), sorted(root.rglob("*.py")), strict=True))
    return {
        module: {name if name in modules else name.rpartition(".")[0] for name in imported(path)} & modules.keys()
        for module, path in modules.items()
    }


def circle(graph):
    try:
        TopologicalSorter({node: others - {node} for node, others in graph.items()}).prepare()
    except CycleError as found:
        return found.args[1]
    return None


def test_a_package_imports_only_from_those_above_it():
    upward = []
    for path in SOURCES:
        home = path.relative_to(ROOT).parts[0]
        for other in {name.split(".")[1] for name in imported(path) if name.startswith("dynpy.")} - {home}:
            if RANK[other] >= RANK[home]:
                upward.append(f"{path.relative_to(ROOT)} imports {other}")
    assert not upward


def test_the_solvers_know_nothing_of_matlab():
    packages = ("model", "discrete", "continuous", "estimation")
    solvers = [path for path in SOURCES if path.relative_to(ROOT).parts[0] in packages]
    assert not [path for path in solvers if any(name.startswith("dynpy.matlab") for name in imported(path))]


def test_no_modules_import_each_other_in_a_circle():
    assert circle(import_graph(ROOT)) is None


@pytest.mark.parametrize("hidden", ["def f():\n    from pack import a", "if TYPE_CHECKING:\n    from pack.a import A"])
def test_a_hidden_circle_would_be_found(hidden, write_model, tmp_path):
    for name, text in {"a": "import pack.b", "b": "from pack.c import f", "c": hidden}.items():
        write_model(text, f"pack/{name}.py")
    assert set(circle(import_graph(tmp_path / "pack"))) == {"pack.a", "pack.b", "pack.c"}


@pytest.mark.parametrize("package", ["commands", "discrete", "estimation", "translate", "workflows"])
def test_no_folders_import_each_other_in_a_circle(package):
    def folder(module):
        return ".".join(module.split(".")[:3])

    folders = defaultdict(set)
    for module, others in import_graph(ROOT).items():
        if module.startswith(f"dynpy.{package}."):
            folders[folder(module)] |= set(map(folder, others))
    assert circle(folders) is None


def test_commands_has_few_loose_modules():
    assert len(list((ROOT / "commands").glob("*.py"))) <= 10


def test_no_private_function_of_a_command_takes_the_session():
    functions = [
        (path, node)
        for path in (ROOT / "commands").rglob("*.py")
        for node in nodes(path)
        if isinstance(node, ast.FunctionDef) and node.name.startswith("_") and not node.name.endswith("__")
    ]
    assert not [f"{path}:{node.lineno}" for path, node in functions if ": Session" in ast.unparse(node.args)]


@pytest.mark.parametrize("families", [catalog.DISCRETE_FAMILIES, catalog.CONTINUOUS_FAMILIES])
def test_every_function_that_the_catalog_names_exists(families):
    for spec in catalog.commands(families).values():
        for name in filter(None, (spec.handler, spec.inspector, spec.loader, *(v.handler for v in spec.variants))):
            assert callable(handler(name))


def test_no_text_can_reach_an_evaluator_or_a_shell():
    banned = {"eval", "exec", "sympify", "lambdify", "parse_expr", "system", "popen"}
    for path in SOURCES:
        assert not {name.split(".")[0] for name in imported(path)} & {"pickle", "marshal", "shelve"}, path
        for node in nodes(path):
            if isinstance(node, ast.Call):
                name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
                assert name not in banned, f"{path}:{node.lineno}"
                assert not any(keyword.arg == "shell" for keyword in node.keywords), f"{path}:{node.lineno}"


@pytest.mark.parametrize(
    ("options", "printed", "heavy"),
    [
        (
            ["nograph"],
            "Perfect foresight solution found",
            "pandas matplotlib scipy.stats scipy.optimize tqdm dynpy.discrete.perturbation.first_order",
        ),
        (["json=parse", "onlyjson", "jsonstdout"], "BEGIN JSON", "scipy casadi sympy"),
    ],
)
def test_a_plain_run_loads_nothing_it_does_not_need(options, printed, heavy, write_model):
    model = write_model((ROOT.parent / "examples" / "growth.mod").read_text())
    script = f"import sys; from dynpy.cli import main; main({[str(model), *options]!r}); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert printed in run.stdout
    assert not set(heavy.split()) & set(run.stdout.split())
