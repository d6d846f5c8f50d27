import subprocess
import sys

import numpy as np
import pytest

from dynpy.matlab import limits
from dynpy.matlab.blocks import Scanner, is_complete
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.value_types import cell_column
from dynpy.messages.diagnostics import ModelError, SolveError, UnsupportedError
from dynpy.syntax.reader import parse_text


@pytest.mark.parametrize(
    ("code", "complete"),
    [
        ("x = a(end)';", True),
        ("for k = 1:3, if k, y = 'end'; end", False),
        ("if x % end", False),
        ("if x, y = 1; endif", True),
        ("x = [1 2\n3 4", False),
        ("x = 1 + ...", False),
        ("s.for = 1; disp if", True),
        ("%{\nend", False),
        ("x = [1 2)", True),
    ],
)
def test_is_complete(code, complete):
    assert is_complete(code) is complete


def test_scanner_takes_a_line_at_a_time():
    scanner = Scanner()
    assert [scanner.feed(line) for line in ("while x\n", "x = [1\n", "2];\n", "end\n")] == [False, False, False, True]


def test_workspace_and_globals_are_the_callers_dicts(matlab):
    before = matlab.globals["M_"]
    matlab.variables["a"] = 2.0
    matlab.run("M_.params(2) = a; global g; g = 1; clear all; b = M_.params(2);")
    assert matlab.variables == {"b": 2.0}
    assert list(matlab.globals) == ["M_"]
    assert not before["params"].any()


def test_the_caller_can_set_a_variable_that_the_code_declared_global(matlab):
    matlab.machine.functions["recalibrate"] = lambda *_: matlab.variables.update(share=3.0) or []
    matlab.run("global share")
    matlab.variables["share"] = 2.0
    assert matlab.run("a = share; recalibrate; b = share;") == {"a": 2.0, "b": 3.0}
    assert matlab.globals["share"] == 3.0


def test_an_array_is_filled_in_place_unless_it_is_shared(matlab):
    def address():
        return matlab.variables["s"]["v"].ctypes.data

    matlab.run("s.v = zeros(3, 100); s.v(1) = 1;")
    first = address()
    matlab.run("for k = 2:100, last = s.v(:, k - 1); s.v(:, k) = last + size(s.v, 1); end")
    assert address() == first
    held = matlab.variables["s"]["v"]
    matlab.run("s.v(1) = 9;")
    assert (held[0, 0], matlab.value("s.v(1)")) == (1, 9)


def test_callers_functions_can_fail_and_reenter(matlab):
    def solve(machine, arguments, nargout):
        raise SolveError("no steady state")

    def twice(machine, arguments, nargout):
        return [2 * machine.call("abs", arguments)[0]]

    matlab.machine.functions |= {"solve": solve, "sqrt": twice}
    assert matlab.run("try, solve; catch e, m = e.message; end")["m"] == "no steady state"
    assert matlab.value("sqrt(-9)") == 18
    matlab.write("sqrt.m", "function y = sqrt(x)\ny = 0;")
    assert matlab.value("sqrt(-9)") == 0


def test_an_old_steady_state_file_reads_names_held_in_cells(matlab):
    matlab.globals["M_"] = {"params": np.array([[0.5], [4.0]]), "param_names": cell_column(["share", "scale"])}
    matlab.write(
        "m_steadystate.m",
        "function [ys, check] = other_name(ys, exo)\r\nglobal M_ % caf\xe9\r\nfor k = 1:2\r\n"
        "eval([deblank(M_.param_names(k, :)) ' = M_.params(' int2str(k) ');']);\r\nend\r\n"
        "ys = scale^share; check = 0;".encode("latin-1"),
    )
    assert matlab.machine.signature("m_steadystate") == (("ys", "exo"), ("ys", "check"))
    assert matlab.machine.call("m_steadystate", [0.0, 0.0], 2) == [2.0, 0.0]


def test_functions_are_found_on_addpath_and_in_packages(matlab):
    matlab.write("tools/+maths/half.m", "function y = half(x), y = x / 2; end")
    assert not matlab.machine.has_function("maths.half")
    assert matlab.run("addpath tools\ny = maths.half(3);")["y"] == 1.5


def test_an_error_names_its_place_and_callers(matlab):
    matlab.write("pick.m", "function y = pick(x)\ny = 1 + x(5);")
    with pytest.raises(ModelError) as raised:
        matlab.run("a = 1;\nb = 2 * pick([1 2]);")
    where = raised.value.diagnostics[0].location
    assert (str(where), where.context) == ("pick.m:2:9", ("in pick, called from model.mod:2:9",))


@pytest.mark.parametrize(
    ("code", "place", "words"),
    [
        ("alpha_k = 1;\nx = 2 * alpah_k;", "2:9", "did you mean 'alpha_k'"),
        ("x = [1 2] * [3 4];", "1:11", ".*"),
        ("x = 1;\nfor k = 1:2\nx = k;", "2:1", "no 'end'"),
        ("x = (1 + 2;", "1:5", "never closed"),
        ("x = 1 + * 2;", "1:9", "missing before '*'"),
        ("x = 2 y;", "1:7", "unexpected 'y'"),
        ("if x = 1, end", "1:6", "'=='"),
        ("x = 'abc;", "1:5", "closing quote"),
        ("eval('y = [1 2](3);')", "1:1", "evaluated text"),
    ],
)
def test_mistakes(matlab, code, place, words):
    with pytest.raises(MatlabError) as raised:
        matlab.run(code)
    assert str(raised.value).startswith(f"model.mod:{place}:")
    assert words in str(raised.value)


@pytest.mark.parametrize("call", ["x = no_such_tool(1);", "no_such_script;", "x = sum(1:3, 'odd_option');"])
def test_try_does_not_hide_what_dynpy_lacks(matlab, call):
    with pytest.raises(UnsupportedError, match="no_such|odd_option"):
        matlab.run(f"try, {call} catch, x = 0; end")


def test_try_reports_an_error_that_matlab_might_not_have_had(matlab):
    matlab.run("try, error('mine'); end\ntry, x = M_.obscure; end")
    assert [(one.location.line, "obscure" in one.message) for one in matlab.warnings] == [(2, True)]


@pytest.mark.parametrize(
    "code",
    [
        "x = zeros(1e5);",
        "x(1e12) = 1;",
        "x = 1:Inf;",
        "x = (1:1e5)' * (1:1e5);",
        "x = (1:1e5)' + (1:1e5);",
        "function f(), f(); end\nf()",
        "code = 'eval(code)'; eval(code)",
        "f = @(g) cellfun(g, {g}); f(f)",
        "x = " + "(" * 5000 + "1" + ")" * 5000,
        "while true, end",
    ],
    ids=lambda code: code[:30],
)
def test_limits_are_named(matlab, monkeypatch, code):
    monkeypatch.setattr(limits, "LOOP_PASSES", 1000)
    with pytest.raises(UnsupportedError, match="limit of"):
        matlab.run(code)


def test_long_sums_and_deep_brackets_are_ordinary(matlab):
    assert matlab.value("+".join(["1"] * 20_000)) == 20_000
    assert matlab.value("(1+" * 150 + "1" + ")" * 150) == 151


def test_comments_inside_a_continued_line_of_a_model_file(matlab):
    (line,) = parse_text("x = [1 2 ... /* one\n two\n three */\n 3 + ...\n\n 1];").statements
    assert matlab.run(line.text)["x"].tolist() == [[1, 2, 4]]


def test_return_ends_the_file(matlab):
    assert matlab.run("x = 1; if x, return, end, x = 2;")["x"] == 1
    assert matlab.machine.returned


def test_what_is_printed(matlab):
    matlab.run("x = 0.5, y = [1 2; 3 4]; disp(y), s.a = 'b'\nfprintf('%s\\n', 'done');")
    assert "".join(matlab.printed) == "x = 0.5000\n     1     2\n     3     4\ns =\n\n    a: 'b'\n\ndone\n"


def test_strings(matlab):
    matlab.run('names = ["y", "c"]; s = names(2) + "_" + 1; t.(s) = size(s); hit = names == "c"; n = strlength(s);')
    assert matlab.value("[t.c_1, hit, n, isstring(s), ischar(char(s))]").tolist() == [[1, 1, 0, 1, 3, 1, 1]]


def test_dates_and_series(matlab):
    matlab.run("s = dseries([1 10; 2 20; 3 30], 2000Q4, {'y'; 'c'}); c = s.c(2001Q1:2000Q4 + 2); h = plot(c); disp(c)")
    assert matlab.value("[c.data', s.lastdate - s.init, get(h, 'XData')]").tolist() == [[20, 30, 2, 2001, 2001.25]]
    assert "".join(matlab.printed).splitlines() == ["       | c", "2001Q1 | 20", "2001Q2 | 30"]
    with pytest.raises(UnsupportedError, match="dseries"):
        matlab.run("sin(s)")


def test_a_singular_system_warns(matlab):
    matlab.run("x = [1 2; 2 4] \\ [1; 1];")
    assert "singular" in matlab.warnings[0].message


def test_seeding_repeats_draws(matlab):
    assert matlab.run("rng(3); a = randn(2); s = rng; b = rand; randn('seed', 3); c = randn(2); rng(s); d = rand;")
    assert matlab.value("isequal(a, c) && b == d && a(1) ~= a(2)")


def test_a_plain_run_imports_nothing_heavy():
    script = (
        "import sys, pathlib; from dynpy.matlab.interpreter import Host, Interpreter\n"
        "from dynpy.files.guard import WriteGuard; here = pathlib.Path()\n"
        "machine = Interpreter(Host(here, print, print, None, None, WriteGuard(here, here)), {}, {})\n"
        "machine.run('x = [1; 2]; close all; clc; figure; plot(x); title(num2str(2));', None); machine.finish()\n"
        "print([name for name in ('scipy', 'matplotlib', 'pandas') if name in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "[]\n"
