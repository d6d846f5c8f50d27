import numpy as np
import pytest

from dynpy.commands.runtime.program import read_program
from dynpy.commands.runtime.settings import Settings
from dynpy.model.compilation import compile_discrete


def compiled(folder, equations):
    (path := folder / "m.mod").write_text(f"var a b; varexo e; model; {equations} end;")
    return compile_discrete(read_program(path, Settings()).definition, stochastic=False)


def test_equations_are_taken_in_the_order_that_solves_them(tmp_path):
    model = compiled(tmp_path, "exp(b)*a = a(+1)^2 + e; b*a(-1) = 3;")
    lag, lead, nothing = np.array([2.0, 9.0]), np.array([4.0, 9.0]), np.full(2, np.nan)
    today = model.explicit_period(lag, nothing, lead, np.ones(1), np.zeros(0), np.zeros(3))
    np.testing.assert_allclose(today, [17 / np.exp(1.5), 1.5])


@pytest.mark.parametrize(
    "equations",
    [
        "a + b = a(-1); a - b = e;",
        "a^3 + a = a(-1); b = e;",
        "a + sign(a) = a(-1); b = e;",
        "max(a, 0) + a = e; b = e;",
    ],
)
def test_other_equations_have_no_formula(tmp_path, equations):
    assert compiled(tmp_path, equations).explicit_period is None
