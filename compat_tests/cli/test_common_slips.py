"""Slips with series, moments and scripts: each gets its cause and a fix, and none a wrong number in silence."""

import pytest

MODEL = "var y; varexo e; parameters mu; mu = 1;\nmodel; y = mu + e; end;\nshocks; var e = 1; end;\n"
SERIES = "s = dseries([1 2], 2001Q1, {'a', 'b'});\n"
MOMENTS = "varobs y; estimated_params; mu, 0; end; matched_moments; y; end;\n"
EXPECTING = "var y; varexo e; parameters b; b = 0.9;\n{}model; y = {}_expectation(m) + e; end; steady;\n"


@pytest.mark.parametrize(
    ("name", "text", "data", "status", "expected"),
    [
        ("a.m", "dseries('d.csv');", "date,y,c\n2001Q1,#DIV/0!,1\n2001Q2,2,3\n", 1, "d.csv:2:8: error: '#DIV/0!'"),
        ("a.m", "dseries('d.csv');", "date,y,Real GDP\n2001Q1,1,1\n2001Q2,2,3\n", 0, "'Real GDP' is left out"),
        ("a.m", "readtable('d.csv');", "oil,tax\n-,-\n1,2\n", 0, "d.csv:2:1: warning: this row of dashes"),
        ("a.m", SERIES + "s.output", "", 1, "it has a and b"),
        ("a.m", "var y;\nvarexo e;\nmodel;\ny = e;\nend;\n", "", 1, "rename it a.mod"),
        ("a.m", "stoch_simul(order=1);", "", 1, "in a .m file, set options_"),
        ("a.mod", MODEL + "varobs(flow) y;", "", 3, "it is for continuous time"),
        ("a.mod", EXPECTING.format("", "var"), "", 3, "does not do 'var_expectation'"),
        ("a.mod", EXPECTING.format("", "pac"), "", 3, "does not do 'pac_expectation'"),
        ("a.mod", EXPECTING.format("pac_model(model_name=m, discount=b);\n", "pac"), "", 3, "does not do 'pac_"),
        (
            "a.mod",
            MODEL + MOMENTS + "estimation(datafile=d, mode_compute=0, posterior_sampling_method='nuts');",
            "y\n1\n2\n",
            0,
            "without priors this is maximum likelihood",
        ),
        (
            "a.mod",
            MODEL + MOMENTS + "method_of_moments(mom_method=GMM, datafile=d);",
            "y\n1\n3\n2\n5\n4\n1\n2\n6\n",
            0,
            "bartlett_kernel_lag=20 is long for 8 periods",
        ),
    ],
)
def test_a_slip_is_explained(tmp_path, command, name, text, data, status, expected):
    (tmp_path / name).write_text(text)
    (tmp_path / "d.csv").write_text(data)
    outcome = command(tmp_path / name, "nograph")
    assert expected in outcome.err
    assert outcome.status == status
