"""`arguments`, `inputname` and `onCleanup`. Octave lacks the first, so the expected values follow MATLAB's manual."""

import pytest

from dynpy.messages.diagnostics import ModelError

DISCOUNT = """function [value, count, opts] = discount(flows, rate, periods, opts)
    % The present value.
    arguments
        flows (1,:) double {mustBeFinite}
        rate (1,1) {mustBeNumeric, mustBeInRange(rate, 0, 1, 'exclude-upper')} = 0.25  % a year
        periods = numel(flows);
        opts.Timing (1,1) string ...
            {mustBeMember(opts.Timing, ["end", "start"])} = "end"
        opts.Weights (1,2) = 1
        opts.Label char
    end
    value = flows(1:periods) * (1 + rate) .^ -((1:periods)' - (opts.Timing == "start"));
    count = nargin;
end
"""


@pytest.mark.parametrize(
    ("inputs", "value", "count"),
    [
        ("[5 25]", 20, 1),
        ("[5; 25]", 20, 1),
        ("[5 25], 0", 30, 2),
        ("[5 25], 0.25, 1", 4, 3),
        ("[5 25], 'Timing', 'start'", 25, 1),
        ("[5 25], 0.25, tim='start'", 25, 2),
    ],
)
def test_arguments_give_defaults_and_options(matlab, inputs, value, count):
    matlab.write("discount.m", DISCOUNT)
    found = matlab.run(f"[value, count, opts] = discount({inputs});")
    assert (found["value"], found["count"]) == (pytest.approx(value), count)
    assert found["opts"]["Weights"].tolist() == [[1, 1]]
    assert "Label" not in found["opts"]


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ("", "needs its input 'flows'"),
        ("eye(2)", "'flows' must be 1-by-any"),
        ("[1 NaN]", "mustBeFinite"),
        ("1, 1", "mustBeLessThan"),
        ("1, 'Timing', 'middle'", "middle fails the test mustBeMember"),
        ("1, 0, 1, 'Timming', 'end'", "'Timming' is not an option of discount"),
    ],
)
def test_arguments_refuse_wrong_inputs(matlab, inputs, message):
    matlab.write("discount.m", DISCOUNT)
    with pytest.raises(ModelError, match=message):
        matlab.run(f"discount({inputs});")


def test_arguments_may_stand_on_one_line(matlab):
    matlab.write("f.m", "function y = f(x), arguments, x = 2; end, y = x; end")
    assert matlab.value("f()") == 2


def test_arguments_stays_a_name_elsewhere(matlab):
    matlab.write("f.m", "function arguments = f(x)\narguments = x;\narguments(2) = 3;\n")
    assert matlab.value("f(2)").tolist() == [[2, 3]]


def test_inputname_names_plain_variables(matlab):
    matlab.write("names.m", "function n = names(varargin)\nfor k = 1:nargin, n{k} = inputname(k); end\n")
    assert matlab.run("y = 1; c = 2; n = names(y, abs(c), pi, c);")["n"].tolist() == [["y", "", "", "c"]]


def test_a_cleanup_runs_when_nothing_holds_it(matlab):
    matlab.write("guard.m", "function s = guard(word)\ns.task = onCleanup(@() fprintf(word));")
    matlab.write("work.m", "function work(fails)\ng = guard('b'); fprintf('a'); if fails, error('no'); end\n")
    matlab.run("work(false); try, work(true); catch, fprintf('c'); end")
    matlab.run("g = guard('2'); h = g; clear g; fprintf('1'); h = guard('4'); fprintf('3'); clear h")
    matlab.run("c = onCleanup(@() fprintf('5')); delete(c); fprintf('6'); clear c")
    assert "".join(matlab.printed) == "ababc123456"
