"""`dynpy check` names each fault with its place and a fix."""

import pytest

from compat_tests.samples import BROCK_MIRMAN, SHOCK, SIMULATE

GOOD = BROCK_MIRMAN + SHOCK + SIMULATE
TWO_SHOCKS = "var y; varexo a b c; model; y = a + b + c; end;\n"


def test_a_sound_file_has_nothing_to_report(write_model, command, tmp_path):
    outcome = command("check", write_model(GOOD))
    assert (outcome.status, outcome.err) == (0, "")
    assert [path.name for path in tmp_path.iterdir()] == ["m.mod"]


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        ("k(-1)^alpha", "k(-1)^alpah", "8:36", ["'alpah' is not declared", "did you mean 'alpha'"]),
        ("z*k(-1)", "z*kk(-1)", "8:30", ["'kk' is not declared", "did you mean 'k'"]),
        ("z*k(-1)", "z*exq(k(-1))", "8:30", ["not a known function", "did you mean 'exp'"]),
        ("z*k(-1)", "z*max(k(-1))", "8:30", ["max takes 2"]),
        ("beta = 0.9;", "beta = 0.9", "6:11", ["missing ';'"]),
        ("beta = 0.9;", "", "9:22", ["'beta' is never given a value", "beta = ...;"]),
        ("beta = 0.9;", "beta = alpah;", "6:8", ["'alpah' has no value", "did you mean 'alpha'"]),
        ("beta = 0.9;", "beta = 0.9; k = 1;", "6:13", ["endogenous variable", "initval"]),
        ("var c k;", "var c k y;", "2:9", ["'y' is in no equation", "2 equation(s) for 3"]),
        ("varexo z;", "var z;", "3:5", ["2 equation(s) for 3", "too few equations hold"]),
        ("end;\ninitval", "k = 1;\nend;\ninitval", "10:1", ["3 equation(s) for 2", "too many"]),
        ("varexo z;", "varexo z c;", "3:10", ["already declared as an endogenous variable"]),
        ("periods 2:3", "periods 2:300", "13:24", ["period 300 is beyond the horizon of 60"]),
        ("periods 2:3", "periods 2 3", "13:36", ["too few values", "1 for 2"]),
        ("var z; periods", "var k; periods", "13:13", ["'k' is an endogenous variable"]),
        ("periods=60", "period=60", "14:25", ["no option 'period'", "did you mean 'periods'"]),
        ("periods=60", "periods=0.5", "14:25", ["whole number"]),
        ("[name='Euler']", "[dynamic]", "9:", ["0 [static] and 1 [dynamic]"]),
        ("steady;", "steady; rplot kk;", "12:15", ["did you mean 'k'"]),
    ],
)
def test_each_fault_has_a_place_a_caret_and_a_fix(old, new, place, words, write_model, command):
    assert old in GOOD
    outcome = command("check", write_model(GOOD.replace(old, new)))
    assert outcome.status == 1
    assert f"m.mod:{place}" in outcome.err
    assert all(word in outcome.err for word in [*words, "^\n", "fix:"]), outcome.err


def test_all_faults_come_at_once(write_model, command):
    text = GOOD.replace("^alpha;", "^alpah;").replace("periods 2:3", "periods 2:300").replace("beta = 0.9;", "")
    outcome = command("check", write_model(text + "shocks; var z = -1; end;"))
    assert "4 error(s)" in outcome.out


def test_a_vector_that_is_too_short(write_model, command):
    outcome = command(
        "check",
        write_model(BROCK_MIRMAN.replace("steady;", "v = [1; 2];") + "shocks; var z; periods 1:3; values (v); end;"),
    )
    assert "2 in this vector for 3 period(s)" in outcome.err


@pytest.mark.parametrize(
    "moments",
    [
        "shocks; var a = 1; var b = 1; var a, b = 1.5; end;",
        "shocks; var a = 1; var b = 1; corr a, b = 1.5; end;",
        "shocks; var a = 1; var b = 1; var c = 1; corr a, b = 0.9; corr b, c = 0.9; corr a, c = -0.9; end;",
        "Sigma_e = [1 2 0; 1 0; 1];",
    ],
)
def test_a_covariance_that_is_not_positive_semi_definite(moments, write_model, command):
    outcome = command("check", write_model(TWO_SHOCKS + moments))
    assert outcome.status == 1
    assert "not positive semi-definite" in outcome.err


def test_a_later_block_may_complete_a_covariance(write_model, command):
    text = TWO_SHOCKS + "shocks; var a, b = 0.5; end; shocks; var a = 1; var b = 1; end;"
    assert command("check", write_model(text)).status == 0


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ("endval; z = 1.1; k = 0.3; end;", "leaves out the forward-looking c"),
        ("histval; z(0) = 1; end;", "k(0), taken as 0"),
    ],
)
def test_a_boundary_value_that_is_left_out_is_a_warning(block, words, write_model, command):
    outcome = command("check", write_model(BROCK_MIRMAN + block + SIMULATE))
    assert outcome.status == 0
    assert words in outcome.err


def test_endval_followed_by_steady_leaves_nothing_out(write_model, command):
    assert command("check", write_model(BROCK_MIRMAN + "endval; z = 1.1; end; steady;" + SIMULATE)).err == ""


def test_a_value_from_skipped_matlab_is_no_fault(write_model, command):
    text = GOOD.replace("beta = 0.9;", "for n = 1:2\n  b = 0.45*n;\nend\nbeta = b;")
    assert command("check", write_model(text)).status == 0


def test_what_would_be_refused_gives_status_3(write_model, command):
    outcome = command("check", write_model(GOOD + "varobs c;\nbvar_density 2;"))
    assert outcome.status == 3
    assert "m.mod:17:1: error: dynpy does not run 'bvar_density'" in outcome.err


def test_a_wrong_deflator(write_model, command):
    text = """var g; trend_var(growth_factor=g) A; var(deflator=A) y; var c;
    model; g = 1.02; y = A; c = 0.8*y; end; steady;"""
    assert "equation 3 has no balanced growth path" in command("check", write_model(text)).err
