"""MATLAB's TeX and LaTeX labels, as text that Matplotlib can set without a TeX installation."""

from __future__ import annotations

import functools
import re
import unicodedata

from matplotlib.mathtext import MathTextParser

from dynpy.matlab.arrays import elements, is_cell, is_text, texts, vector
from dynpy.matlab.value_types import Value

_FONT_SWITCH = re.compile(
    r"\\(?:font(?:size|name)|color(?:\[\w+\])?)\s*\{[^{}]*\}|\\(?:text(?:bf|it|rm|sf|tt|sc)|emph|mbox|underline)\b|"
    r"\\(?:bfseries|boldmath|normalsize|footnotesize|scriptsize|small|tiny|[lL]arge|LARGE|[hH]uge|bf|it|rm|sl)\s*"
)
_TEX_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|[_^](?:\{(?:[^{}]|\{[^{}]*\})*\}|\\[A-Za-z]+|.)|.", re.DOTALL)
_FORMULA = re.compile(r"(?<!\\)\$+(.+?)(?<!\\)\$+|\\\((.+?)\\\)")
_IN_FORMULAS = {
    r"\\le\b": r"\\leq",
    r"\\ge\b": r"\\geq",
    r"\\(textrm|mbox|textnormal)\b": r"\\text",
    r"(?<!\\)%": r"\\%",
}
_IN_FORMULAS |= {
    r"\\(textbf|bm)\b": r"\\mathbf",
    r"\\textit\b": r"\\mathit",
    r"\\(displaystyle|boldmath|[bB]igg?)\b": "",
}
_IN_FORMULAS |= {r"\\(hat|bar|tilde|dot)\s+(\\[A-Za-z]+|\w)": r"\\\1{\2}", r"\\[td]frac": r"\\frac"}


def lines_of(value: Value) -> list[str]:
    """Text, a cell array of texts, or numbers."""
    if is_cell(value):
        return [line for item in elements(value) for line in lines_of(item) or [""]]
    return (texts(value) or [""]) if is_text(value) else [f"{number:g}" for number in vector(value).real]


def typeset(text: str, interpreter: str) -> str:
    """Dollars mean LaTeX whatever the interpreter, since authors often set it in a way that is not followed here."""
    if interpreter == "none":
        return _plain(text)
    return "\n".join(_line(line.rstrip(), interpreter) for line in text.replace(r"\newline", "\n").split("\n"))


def _line(line: str, interpreter: str) -> str:
    pieces, position = [], 0
    for match in _FORMULA.finditer(line):
        pieces += [_words(line[position : match.start()], scripts=False), _formula(match[1] or match[2])]
        position = match.end()
    pieces.append(_words(line[position:], scripts=not pieces and interpreter != "latex"))
    joined = re.sub(r"(?<!\\)\$\$", "", "".join(pieces))
    return joined if _parses(joined) else "".join(pieces) if _parses("".join(pieces)) else _plain(line)


def _formula(formula: str) -> str:
    for pattern, replacement in _IN_FORMULAS.items():
        formula = re.sub(pattern, replacement, formula)
    return f"${formula}$" if _parses(f"${formula}$") else _words(formula, scripts=True)


def _words(text: str, *, scripts: bool) -> str:
    """Text outside formulas. With `scripts`, `_` and `^` lower and raise what follows."""
    pieces = []
    for token in _TEX_TOKEN.findall(_FONT_SWITCH.sub("", text)):
        if token[0] in "_^" and token[1:]:
            inner = _words(token[1:], scripts=False)
            raised = rf"${token[0]}{{\mathregular{{{_in_formula(inner)}}}}}$"
            pieces.append(raised if scripts and _parses(raised) else token[0] + inner)
        elif token[0] == "\\" and token[1:]:
            pieces.append(_symbol(token[1:]))
        elif token not in "{}":
            pieces.append(_plain(token))
    return "".join(pieces)


def _in_formula(text: str) -> str:
    return re.sub(r"([ %_#])", r"\\\1", re.sub(r"(?<!\\)\$", "", text))


def _symbol(name: str) -> str:
    if not name.isalpha():
        return " " if name in ",;" else _plain(name)
    letter = name.removeprefix("var").upper().replace("LAMBDA", "LAMDA")
    try:
        return unicodedata.lookup(f"GREEK {'CAPITAL' if name[0].isupper() else 'SMALL'} LETTER {letter}")
    except KeyError:
        if _parses(formula := f"$\\{name}{{}}$") and _parses(f"$\\{name}$"):
            return formula
    # MATLAB needs no space after a name, as in \Deltay.
    shorter = (end for end in range(len(name) - 1, 1, -1) if _parses(f"$\\{name[:end]}$"))
    return _symbol(name[:end]) + name[end:] if (end := next(shorter, 0)) else name


def _plain(text: str) -> str:
    return text.replace("$", r"\$")


@functools.lru_cache(maxsize=2048)
def _parses(text: str) -> bool:
    if not re.search(r"(?<!\\)\$", text):
        return True
    try:
        MathTextParser("path").parse(text)
    except (ValueError, RecursionError):
        return False
    return True
