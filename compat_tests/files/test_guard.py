"""What a model file may write, by every way that it can name a file."""

import errno
import os
from pathlib import Path

import pytest
import scipy.io

from dynpy.files.atomic_replacement import replace_files

MODEL = "var y; varexo e; model; y = 0.5*y(-1) + 1 + e; end; steady; simul(periods=3);\nx = 1;\n"
WAYS = [
    MODEL + "f = fopen('NAME', 'w'); fprintf(f, 'new'); fclose(f);",
    MODEL + "f = fopen('NAME', 'a'); fprintf(f, 'left open');",
    MODEL + "save('NAME', 'x', '-ascii');",
    MODEL + "save('NAME', 'x');",
    MODEL + "dlmwrite('NAME', x, '-append');",
    MODEL + "writetable(table(x), 'NAME');",
    MODEL + "copyfile('m.mod', 'NAME');",
    MODEL + "csvwrite('own.csv', x); movefile('own.csv', 'NAME');",
    MODEL + "dynatype('NAME');",
    MODEL + "dynasave('NAME');",
    MODEL + "save_params_and_steady_state('NAME');",
    "// --+ options: nowarn +--\n" + MODEL + "csvwrite('NAME', x);",
    "// --+ options: savemacro=NAME +--\n" + MODEL,
]


@pytest.fixture
def run(write_model, command):
    return lambda text, *options: command(write_model(text), "nograph", *options)


def _copies():
    return sorted(path.read_text() for path in Path("m/.replaced").glob("*"))


@pytest.mark.parametrize("way", WAYS)
def test_no_way_replaces_code(run, write_model, way):
    script = write_model("mine", "tool.py")
    outcome = run(way.replace("NAME", "tool.py"))
    assert (outcome.status, script.read_text()) == (3, "mine")
    assert "writing 'tool.py' is refused" in outcome.err


@pytest.mark.parametrize("way", WAYS)
def test_every_way_keeps_a_copy_and_says_where(run, write_model, way):
    data = write_model("mine", "data.txt")
    outcome = run(way.replace("NAME", "data.txt"))
    assert outcome.status == 0 and data.read_bytes() != b"mine"
    assert _copies() == ["mine"] and str(Path("m/.replaced/data.1.txt")) in outcome.err + outcome.out


@pytest.mark.parametrize(
    "name",
    [
        *("Makefile", "pandas.PY", "a.txt.py", "a.py.", "a.py ", "a.txt.", "a.py:b.txt", "run.sh", "site.pth"),
        *("CMakeLists.txt", "requirements-dev.TXT", "package.json", "go.mod", "startup.m", "README.md", "nul.txt"),
        *(".git/a.txt", ".a.txt", "x.dist-info/RECORD.txt", "m/.replaced/a.1.txt", "m/Output/a.py", "../a.txt"),
    ],
)
def test_names_that_other_programs_act_on_are_refused(run, name):
    assert run(f"x = 1;\ntry, csvwrite('{name}', x); end").status == 3
    assert not os.path.lexists(name)


def test_a_text_file_is_refused_only_if_pytest_would_run_it(run):
    code = "f = fopen('test_results.txt', 'w'); fprintf(f, 'a\\n%s 1\\n', 'MARK'); fclose(f);"
    assert run(code.replace("MARK", ">>>")).status == 3 and not Path("test_results.txt").exists()
    assert run(code).status == 0


@pytest.mark.parametrize(("link", "target"), [("notes.txt", "tool.py"), ("Makefile", "rules.txt")])
def test_both_ends_of_a_link_count(run, write_model, link, target):
    Path(link).symlink_to(write_model("mine", target))
    assert run(f"csvwrite('{link}', 1);").status == 3
    assert Path(target).read_text() == "mine"


def test_a_figure_does_not_follow_a_link_out(write_model, command, monkeypatch):
    picture = write_model("mine", "elsewhere/a.png")
    monkeypatch.chdir(write_model("plot(1:2); print('a.png');", "work/m.mod").parent)
    Path("m").mkdir()
    Path("m/graphs").symlink_to(picture.parent)
    assert "refused" in command("m.mod").err and picture.read_text() == "mine"


def test_a_second_run_spares_the_copy_of_the_original(run, write_model):
    write_model("mine", "a.csv")
    for value in (1, 2, 2):
        run(f"csvwrite('a.csv', {value});")
    assert _copies() == ["1\n", "mine"]


def test_no_copy_of_what_is_the_runs_own_or_does_not_change(run, write_model):
    write_model("old", "m/a.csv")
    first = run("x = 1; csvwrite('m/a.csv', 1); csvwrite('b.csv', 1); csvwrite('b.csv', 2); save c x")
    Path("c.mat").write_bytes(b"MATLAB 5.0 MAT-file of another day".ljust(116) + Path("c.mat").read_bytes()[116:])
    assert (first.err, run("x = 1; save c x").err, _copies()) == ("", "", [])


def test_a_replaced_file_still_cannot_be_deleted(run, write_model):
    write_model("mine", "a.csv")
    run("csvwrite('a.csv', 1); delete a.csv; delete m/.replaced/a.1.csv; rmdir('m', 's');")
    assert Path("a.csv").exists() and _copies() == ["mine"]


def test_names_without_an_extension_get_one_and_are_found_again(run):
    code = "save(['rho_' num2str(0.9)], 'x'); s = load('rho_0.9'); assert(s.x == 1);\n"
    outcome = run(MODEL + code + "save_params_and_steady_state('values');\nload_params_and_steady_state('values');")
    assert outcome.status == 0 and Path("rho_0.9.mat").exists() and "y 2" in Path("values.txt").read_text()


def test_the_command_line_may_name_any_file(run):
    assert run(MODEL, "savemacro=expanded.inc").status == 0 and Path("expanded.inc").exists()


def test_a_check_writes_nothing(write_model, command):
    assert command("check", write_model("done = copyfile('m.mod', 'b.txt');\nmade = mkdir('d');")).status == 0
    assert os.listdir() == ["m.mod"]


@pytest.mark.parametrize("locked", ["m_steady_state.csv", "m_path.csv", "m_irfs.csv", "m_results.mat"])
def test_a_locked_file_keeps_the_whole_earlier_set(run, monkeypatch, locked):
    """Windows refuses to replace or delete a file that Excel has open. The second run outdates m_irfs.csv."""
    run(MODEL + "shocks; var e = 1; end; stoch_simul(order=1);")
    earlier = {path: path.read_bytes() for path in Path("m/Output").iterdir()}

    def unless_locked(act):
        def attempt(*paths):
            if Path(paths[-1]).name == locked:
                raise PermissionError(errno.EACCES, "Permission denied")
            act(*paths)

        return attempt

    for name in ("replace", "unlink"):
        monkeypatch.setattr(os, name, unless_locked(getattr(os, name)))
    outcome = run(MODEL.replace("+ 1 +", "+ 2 +"))
    assert outcome.status == 1 and locked in outcome.err and "Excel" in outcome.err
    assert scipy.io.loadmat("m/Output/m_partial.mat", simplify_cells=True)["oo_"]["steady_state"] == 4
    assert {path: path.read_bytes() for path in Path("m/Output").iterdir() if "partial" not in path.name} == earlier


def test_a_file_that_is_locked_for_a_moment_is_replaced(tmp_path, monkeypatch):
    refusals, move = [PermissionError(errno.EACCES, "Permission denied")] * 2, os.replace

    def scanned(*paths):
        if refusals:
            raise refusals.pop()
        move(*paths)

    monkeypatch.setattr(os, "replace", scanned)
    replace_files({tmp_path / "a.csv": b"new"})
    assert (tmp_path / "a.csv").read_bytes() == b"new" and not refusals
