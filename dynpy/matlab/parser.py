"""MATLAB text to a syntax tree, by recursive descent over the scanner's tokens.

The scanner has already matched every bracket and every `end`, and put a stop after each statement.
"""

from __future__ import annotations

from dynpy.matlab import tree
from dynpy.matlab.errors import Locate, MatlabError, placed
from dynpy.matlab.expression_parser import expression, parameters
from dynpy.matlab.scanner import Problem, Scanner, Token
from dynpy.matlab.token_stream import TokenStream
from dynpy.messages.diagnostics import UnsupportedError

_ASSIGNMENTS = ("=", "+=", "-=", "*=", "/=", "^=")
_CLAUSES = ("elseif", "else", "case", "otherwise", "catch")


def parse(code: str, locate: Locate) -> tree.Block:
    scanner = Scanner()
    scanner.feed(code)
    scanner.close()
    stream = TokenStream(_with_function_ends(scanner.tokens, scanner.blocks))
    try:
        if scanner.problem:
            raise scanner.problem
        return _block(stream)
    except Problem as invalid:
        message, offset, hint = invalid.args
        raise placed(MatlabError(f"invalid MATLAB: {message}", hint), locate, offset) from None
    except (UnsupportedError, RecursionError) as failure:  # the stack may be nearly full already, under `eval`
        raise placed(failure, locate, stream.next.offset) from None


def _with_function_ends(tokens: list[Token], unclosed: list[Token]) -> list[Token]:
    """A function without `end` runs up to the next such function, or to the end of the text."""
    if not unclosed:
        return tokens
    ending = [Token("keyword", "end", tokens[-1].offset), Token("stop", "\n", tokens[-1].offset)]
    later = set(unclosed[1:])
    return [item for token in tokens for item in ([*ending, token] if token in later else [token])] + ending


def _block(stream: TokenStream) -> tree.Block:
    statements = []
    while stream.symbol != "end" and stream.symbol not in _CLAUSES and stream.next.kind != "end of text":
        statements.append(_keyword_statement(stream) if stream.next.kind == "keyword" else _plain_statement(stream))
    return tuple(statements)


def _stop(stream: TokenStream, hint: str | None = None) -> bool:
    """End a statement. True if its value is shown."""
    if stream.next.kind != "stop":
        raise stream.unexpected(hint)
    return stream.take().text != ";"


def _plain_statement(stream: TokenStream) -> tree.Evaluate | tree.Assign:
    offset = stream.next.offset
    if stream.symbol == "[" and stream.symbol_after_brackets() in _ASSIGNMENTS:
        return tree.Assign(_targets(stream), expression(stream), True, _stop(stream), offset)
    left = expression(stream)
    if stream.symbol not in _ASSIGNMENTS:
        return tree.Evaluate(left, _stop(stream), offset)
    target, sign, value = _assignable(left, offset), stream.take(), expression(stream)
    if sign.text != "=":
        value = tree.Chain(target, ((sign.text[0], value, sign.offset),))
    return tree.Assign((target,), value, False, _stop(stream), offset)


def _targets(stream: TokenStream) -> tuple[tree.Reference | None, ...]:
    """`[a, ~, c.d] =`"""
    opener = stream.take()
    if stream.symbol == "]":
        raise Problem("this cannot be assigned to", opener.offset, "list the variables to assign, or remove '[] ='")
    targets: list[tree.Reference | None] = []
    while not targets or stream.accept(","):
        offset = stream.next.offset
        targets.append(None if stream.accept("~") else _assignable(expression(stream), offset))
    stream.expect("]", "list the variables to assign in one row, with commas between them")
    stream.expect("=", "assign to several variables with a plain '='")
    return tuple(targets)


def _assignable(node: tree.Node, offset: int) -> tree.Reference:
    if not isinstance(node, tree.Reference) or not isinstance(node.base, str):
        raise Problem("this cannot be assigned to", offset, "put a variable on the left, or compare with '=='")
    return node


def _keyword_statement(stream: TokenStream) -> tree.Node:
    keyword = stream.next
    if keyword.text in ("break", "continue", "return"):
        stream.take()
        _stop(stream)
        return tree.Jump(keyword.text, keyword.offset)
    if keyword.text == "arguments":
        raise Problem("'arguments' comes after other statements", keyword.offset, "move it below the 'function' line")
    if keyword.text in ("global", "persistent"):
        return _declaration(stream)
    with stream.nested("functions" if keyword.text == "function" else "blocks"):
        statement = _BLOCK_PARSERS[keyword.text](stream)
    stream.expect("end", "'else', 'otherwise' and 'catch' come once, and last: check each 'end' above")
    _stop(stream)
    return statement


def _declaration(stream: TokenStream) -> tree.Declare:
    keyword, names = stream.take(), []
    while stream.next.kind != "stop":
        names.append(stream.name("list plain names, and assign their values in a later statement"))
    _stop(stream)
    return tree.Declare(keyword.text, tuple(names), keyword.offset)


def _body(stream: TokenStream) -> tree.Block:
    """The block after a header. In `if (x) (y)`, it starts with no stop before it."""
    if stream.symbol not in ("(", "{"):
        _stop(stream)
    return _block(stream)


def _branch(stream: TokenStream) -> tuple[tree.Node, tree.Block, int]:
    offset = stream.take().offset
    return expression(stream), _body(stream), offset


def _if(stream: TokenStream) -> tree.If:
    offset, branches = stream.next.offset, [_branch(stream)]
    while stream.symbol == "elseif":
        branches.append(_branch(stream))
    return tree.If(tuple(branches), _body(stream) if stream.accept("else") else (), offset)


def _switch(stream: TokenStream) -> tree.Switch:
    offset, subject, cases = stream.take().offset, expression(stream), []
    _stop(stream)
    if stream.symbol not in ("case", "otherwise", "end"):
        raise stream.unexpected("put a 'case' before this statement, or move it above the 'switch'")
    while stream.symbol == "case":
        case_offset, label = stream.take().offset, expression(stream)
        _stop(stream)
        cases.append((label, _block(stream), case_offset))
    return tree.Switch(subject, tuple(cases), _body(stream) if stream.accept("otherwise") else (), offset)


def _for(stream: TokenStream) -> tree.For:
    hint = "write the loop as: for k = values"
    offset, in_parentheses, name = stream.take().offset, stream.accept("("), stream.name(hint)
    stream.expect("=", hint)
    values = expression(stream)
    if in_parentheses:
        stream.expect(")", hint)
    return tree.For(name, values, _body(stream), offset)


def _while(stream: TokenStream) -> tree.While:
    return tree.While(*_branch(stream))


def _try(stream: TokenStream) -> tree.Try:
    offset, body = stream.take().offset, _body(stream)
    if not stream.accept("catch"):
        return tree.Try(body, "", (), offset)
    name = stream.take().text  # the scanner gives an empty name if the error has none
    return tree.Try(body, name, _body(stream), offset)


def _function(stream: TokenStream) -> tree.Function:
    hint = "write the first line as: function [outputs] = name(inputs)"
    offset = stream.take().offset
    outputs: tuple[str, ...] = ()
    if stream.symbol == "[" or stream.symbol_after() == "=":
        outputs = parameters(stream, "]") if stream.accept("[") else (stream.name(hint),)
        stream.expect("=", hint)
    name = stream.name(hint)
    if stream.accept("."):  # `set.name` in a class file, which is refused when its `classdef` runs
        stream.name(hint)
    inputs = parameters(stream, ")") if stream.accept("(") else ()
    _stop(stream, hint)
    declared = []
    while stream.symbol == "arguments":
        declared.append(_arguments(stream, (*inputs, *outputs)))
    return tree.Function(name, inputs, outputs, _block(stream), offset, tuple(declared))


def _arguments(stream: TokenStream, names: tuple[str, ...]) -> tree.Arguments:
    offset, attributes, lines = stream.take().offset, stream.take().text, []
    _stop(stream)
    while not stream.accept("end"):
        lines.append(_input(stream, names))
    _stop(stream)
    return tree.Arguments(attributes, tuple(line for line in lines if line.name != "~"), offset)


def _input(stream: TokenStream, names: tuple[str, ...]) -> tree.Input:
    hint, offset = "write each line as: name (size) class {tests} = default", stream.next.offset
    name, _, field = stream.name(hint).partition(".")
    if name not in (*names, "~"):
        raise Problem(f"'{name}' is not in the function's first line", offset, "add it there, or remove this line")
    size = tuple(int(it) if it.isdigit() else None for it in stream.take().text.replace(",", " ").split())
    kind, tests = stream.take().text, []
    if stream.symbol == "{":
        if not isinstance(listed := expression(stream), tree.Matrix):
            raise Problem("the tests must be one list in braces", offset, hint)
        steps = (tree.Step(".", (tree.Constant(field),)),) if field else ()
        value = tree.Step("(", (tree.Reference(name, steps, offset),))
        for test in (test for row in listed.rows for test in row):
            tests.append(test._replace(steps=(value,)) if isinstance(test, tree.Reference) and not test.steps else test)
    default = expression(stream) if stream.accept("=") else None
    _stop(stream, hint)
    return tree.Input(name, field, size, kind, tuple(tests), default, offset)


_BLOCK_PARSERS = {"if": _if, "switch": _switch, "for": _for, "while": _while, "try": _try, "function": _function}
