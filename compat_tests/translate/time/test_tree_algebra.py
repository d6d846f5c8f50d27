"""The derivatives and the light algebra that the textbook twin is written with."""

import random

import pytest

from dynpy.model.functions import FUNCTIONS
from dynpy.syntax.expressions import Name
from dynpy.syntax.printer import format_expression
from dynpy.syntax.reader import parse_expression
from dynpy.translate.shared.trees import value_of
from dynpy.translate.time.textbook.collect_terms import simplified
from dynpy.translate.time.textbook.differentiate import derivative

ARGUMENTS = ("x/2", "0.2*x^2", "1/x")


@pytest.mark.parametrize(("function", "count"), [(name, n) for name, each in FUNCTIONS.items() for n in each.arities])
def test_every_function_has_the_slope_of_its_values(function, count):
    tree, x = parse_expression(f"{function}({', '.join(ARGUMENTS[:count])})"), 3.0 if function == "acosh" else 0.9
    difference = (value_of(tree, {"x": x + 1e-6}) - value_of(tree, {"x": x - 1e-6})) / 2e-6
    assert value_of(derivative(tree, Name("x")), {"x": x}) == pytest.approx(difference, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "short"),
    [
        ("x - a*x", "(1 - a)*x"),
        ("x - (x + a*x + y)/(1 + a)", "-y/(1 + a)"),
        ("x^(-a - 1)*x/x^(-a)", "1"),
        ("a*(x/x - 1)^2 + y", "y"),
        ("(1 - a)*x/(a - 1)", "-x"),
    ],
)
def test_like_terms_and_factors_are_collected(text, short):
    assert format_expression(simplified(parse_expression(text), {"x", "y"})) == short


def random_text(draw, depth):
    if not depth:
        return draw.choice(["x", "y", "a", "b", "1", "2", "0.3"])
    form = draw.choice(["({} + {})", "({} - {})", "({}*{})", "({}/(3 + {}^2))", "(-{} + exp({}/9))", "({}*x^{})"])
    return form.format(random_text(draw, depth - 1), random_text(draw, draw.randrange(depth)))


def test_simplifying_never_changes_a_value():
    draw, point = random.Random(1), {"x": 0.9, "y": 1.3, "a": 0.7, "b": -0.4}
    for _ in range(300):
        tree = parse_expression(random_text(draw, 4))
        assert value_of(simplified(tree, {"x", "y"}), point) == pytest.approx(value_of(tree, point), abs=1e-9)
