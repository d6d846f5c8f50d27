"""`shock_paths` and controlled paths in continuous time, against closed forms."""

import numpy as np
import pytest

import dynpy

# k is a stock that s fills, and q the present value of d.
STOCK = """var(state) k; var(jump) q; var y w; varexo s d g idle; parameters none; none = 0;
model; diff(k) = s - 0.5*k; diff(q) = 0.5*q - d; y = k + 2*g + none*idle; w = k^2; end;
initval(steady); end;
shocks; var s; path = 1; var d; path = 1; end;
"""
SIMULATE = "simulate(T=40, N=80, scheme=gauss, order=6, adapt=1e-10);"


def at(result, name, times):
    if name in result.path:
        return result(times)[name].to_numpy()
    exogenous = result.tables["exogenous_path"][name]
    assert set(times) <= set(exogenous.index)
    return exogenous[times].to_numpy()


def close(expected):
    return pytest.approx(expected, abs=1e-8)


def test_a_period_is_a_unit_of_time_and_end_is_for_ever(run_text):
    result = run_text(f"{STOCK} shock_paths; var s; periods 1:end; values 2*initval.s; end; {SIMULATE}")
    times = np.array([0, 1.3, 7])
    assert at(result, "k", times) == close(4 - 2 * np.exp(-times / 2))


def test_values_may_use_time_lags_and_other_paths(run_text):
    result = run_text(
        f"""{STOCK} shock_paths; var g; periods 2, 3:4; values sin(t), 0.5*self.g(-1) + init.k;
        var d; periods 4; values self.g + self.s; end; {SIMULATE}"""
    )
    shift = (at(result, "y", [0.5, 1.5, 2.25, 3.75, 4.5]) - 2) / 2
    assert shift == close([0, np.sin(1.5), np.sin(1.25) / 2 + 2, np.sin(1.75) / 4 + 3, 0])
    assert at(result, "d", [3.5]) == close(np.sin(1.5) / 4 + 4)


def test_a_later_block_revises_the_belief(run_text):
    result = run_text(
        f"""{STOCK} shock_paths; var d; periods 6:end; values 2; end;
        shock_paths(learnt_in=3); var d; periods 6:end; values 1.5*prev.d; end; {SIMULATE}"""
    )
    assert at(result, "q", [1, 2, 6]) == close([2 + 2 * np.exp(-2), 2 + 4 * np.exp(-1.5), 6])


def test_a_table_has_a_row_for_each_unit_of_time(run_text):
    table = "db = table([3; 4; 5], 'VariableNames', {'v'});\ndatabase db;\n"
    result = run_text(f"{STOCK}{table}shock_paths; var g; periods 2:3; values db.v; end; {SIMULATE}")
    assert at(result, "y", [0.5, 1.5, 2.5, 3.5]) == close([2, 10, 12, 2])


def test_an_algebraic_variable_follows_its_target(run_text):
    result = run_text(f"{STOCK} shock_paths; exogenize y; periods 2:4; values 2 + t^2; endogenize g; end; {SIMULATE}")
    assert at(result, "y", [0.5, 1, 2.7, 4]) == close([2, 3, 2 + 2.7**2, 2])
    assert at(result, "g", [0.5, 1, 3.5, 4]) == close([0, 0.5, 3.5**2 / 2, 0])


@pytest.mark.parametrize("scheme", ["gauss", "radau", "lobatto_iiia"])
def test_a_state_reaches_its_target_in_the_first_period(run_text, scheme):
    result = run_text(
        f"""{STOCK} perfect_foresight_controlled_paths;
        exogenize k; periods 3:4 5; values 3 (2 + t/4); endogenize s; end;
        initval; k = 1; end; simulate(T=40, N=80, scheme={scheme}, adapt=1e-10);"""
    )
    free = 2 - np.exp(-1)
    assert at(result, "k", [2, 2.5, 3, 4, 4.5, 5, 7]) == close(
        [free, (free + 3) / 2, 3, 3, 3.125, 3.25, 2 + 1.25 * np.exp(-1)]
    )
    assert at(result, "s", [1.5, 2.5, 3.5, 4.5, 5]) == close([1, 3 - free + (free + 3) / 4, 1.5, 0.25 + 3.125 / 2, 1])
    assert not result.warnings


def test_a_jump_leaves_its_target_in_the_last_period(run_text):
    result = run_text(
        f"""{STOCK} shock_paths; var d; periods 9:end; values 2;
        exogenize q; periods 3:4, 5:6; values 5, 6; endogenize d; end; {SIMULATE}"""
    )
    free = 2 + 2 * np.exp(-1)
    assert at(result, "q", [0, 2, 3, 3.5, 4, 5, 5.5, 6]) == close(
        [2 + 3 * np.exp(-1), 5, 5, 5.5, 6, 6, (6 + free) / 2, free]
    )
    assert at(result, "d", [2.5, 3.5, 4.5]) == close([2.5, 2.75 - 1, 3])


def test_a_target_that_leaps_is_caught_up_with(run_text):
    control = "exogenize k; periods 1:6; values 2 + step(t, 2.5); endogenize s;"
    result = run_text(f"{STOCK} shock_paths; {control} end; {SIMULATE}")
    assert at(result, "k", [2.5, 3, 3.5, 6]) == close([2, 2.5, 3, 3])


def test_a_control_can_be_news_and_be_revised(run_text):
    result = run_text(
        f"""{STOCK} shock_paths(learnt_in=2); exogenize q; periods 4:8; values 4; endogenize d;
        exogenize k; periods 2:6; values 3; endogenize s; end;
        shock_paths(learnt_in=5); exogenize k; periods 5:6; values 1; endogenize s; end; {SIMULATE}"""
    )
    assert at(result, "q", [0.5, 1, 5]) == close([2, 2 + 2 * np.exp(-1), 4])
    assert at(result, "k", [1, 2, 4, 4.5, 5.5]) == close([2, 3, 3, 2, 1])


def test_holding_a_variable_on_its_own_path_gives_back_the_shock(run_text):
    """Logistic growth at the rate 0.3 has this path."""
    model = "var(state) n; varexo r; model; diff(n) = r*n*(1 - n); end; initval; n = 0.1; end;"
    control = "shock_paths; exogenize n; periods 1:10; values 1/(1 + 9*exp(-0.3*t)); endogenize r; end;"
    rate = run_text(f"{model} {control} {SIMULATE}").tables["exogenous_path"]["r"]
    assert rate[:9.9].to_numpy() == close(0.3)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("exogenize w; periods 2; values 1; endogenize s;", "'s' cannot hold 'w' from t = 1"),
        ("exogenize k; periods 2; values 1; endogenize g;", "does not move diff\\(k\\) at once"),
        ("exogenize y; periods 2; values 1; endogenize idle;", "'idle' cannot hold 'y'"),
        ("exogenize y; periods 2:50; values 1; endogenize g;", "until t = 50, beyond the horizon"),
        ("var g; periods end; values 1;", "'end' alone is no time"),
        ("var g; periods 2024Q1; values 1;", "has no dates"),
        ("var g; periods 2; values k;", "needs a scope"),
        ("var g; periods 1:2, 3:end; values t, self.g(-1) + self.g(-2);", "limit of 2,000 terms"),
    ],
)
def test_faults_are_named_with_their_line(run_text, lines, message):
    with pytest.raises(dynpy.ModelError, match=message) as failure:
        run_text(f"{STOCK}shock_paths; {lines} end;\n{SIMULATE}")
    assert failure.value.diagnostics[0].location.line == 5
