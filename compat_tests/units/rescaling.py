"""Rewrites a model file in other units, so that a test can ask for the same results.

It reads only plain files: no macros, no comments, and no semicolon inside a tag.
"""

import re
from dataclasses import dataclass

import numpy as np

WIDEST = 12  # factors lie between 10^-12 and 10^12
_VALUE_BLOCKS = "initval|endval|histval|steady_state_model|initial_guess"
_DATE = r"(?:\([+-]?\d+\))?"


@dataclass(frozen=True)
class Rescaled:
    text: str
    factors: dict  # a variable's new value over its old one

    def of(self, names):
        return np.array([self.factors.get(name, 1.0) for name in names])


def declared(text, keyword):
    found = re.findall(rf"(?:^|;)\s*{keyword}\b(?:\([^)]*\))?([^;]*)", re.split(r"\bmodel\b", text)[0], re.M)
    return [name for names in found for name in re.findall(r"\w+", names)]


def rescaled(text, seed, *, equations=True, variables=True, shocks=False, keep=()):
    """Each equation is multiplied by a random factor, and so is each variable that is not named in `keep`."""
    random = np.random.default_rng(seed)

    def draw():
        return float(f"{10 ** random.uniform(-WIDEST, WIDEST):.3g}")

    names = declared(text, "var") * variables + declared(text, "varexo") * shocks
    factors = {name: draw() for name in names if name not in keep}
    return Rescaled(in_units(text, factors, draw if equations else lambda: 1.0), factors)


def in_units(text, factors, equation_factor=lambda: 1.0):
    names = "|".join(factors) or "(?!)"

    def old_units(expression):
        pattern = rf"\b(?:diff|steady_state|STEADY_STATE)\(({names})\)|\b({names})\b{_DATE}"
        return re.sub(pattern, lambda m: f"({m[0]}/{factors[m[1] or m[2]]!r})", expression)

    def equation(line):
        tags, body = re.fullmatch(r"(\s*(?:\[[^\]]*\])?)(.*)", line, re.S).groups()
        tags = re.sub(rf"\b({names})\s*([<>])\s*([-\d.e]+)", _bound(factors), tags)
        if body.lstrip().startswith("#"):
            return old_units(body)
        factor = equation_factor()
        return tags + " = ".join(f"{factor!r}*({old_units(side)})" for side in re.split(r"(?<![<>=!])=(?!=)", body))

    def assignment(line):
        target, value = line.split("=", 1)
        return f"{target}= {factors.get(target.split('(')[0].strip(), 1.0)!r}*({old_units(value)})"

    def shock_sizes(match):
        factor = factors.get(match[2], 1.0)
        return match[1] + " ".join(repr(factor * float(value)) for value in match[3].split())

    text = _each_line("model", equation, text)
    text = _each_line(_VALUE_BLOCKS, assignment, text)
    return re.sub(r"(var (\w+);\s*(?:stderr|periods[^;]*;\s*values)\s)([-\d.e ]+)(?=;)", shock_sizes, text)


def _bound(factors):
    return lambda match: f"{match[1]} {match[2]} {factors[match[1]] * float(match[3])!r}"


def _each_line(blocks, rewrite, text):
    def block(match):
        return match[1] + "".join(rewrite(line) + ";" for line in match[2].split(";") if line.strip()) + "\nend;"

    return re.sub(rf"(\b(?:{blocks})\b(?:\([^)]*\))?;)(.*?)\bend;", block, text, flags=re.S)
