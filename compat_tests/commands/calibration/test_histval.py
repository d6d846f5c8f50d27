import pytest


def test_a_planners_multiplier_starts_where_histval_says(run_text):
    """The conditions are 2 p + m - m(-1) = 0 and 2 x - m = 0, up to the sign of m, so p + x = +-m(-1) / 2."""
    results = run_text(
        "var p x; varexo e; model; p = 0.9*p(+1) + x + e; end; planner_objective p^2 + x^2;\n"
        "ramsey_model(planner_discount=0.9); histval; MULT_1(0) = 1; end; simul(periods=50);"
    )
    assert abs(results.path.loc[1, ["p", "x"]].sum()) == pytest.approx(0.5) and not results.warnings
