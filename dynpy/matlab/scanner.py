"""MATLAB text to tokens, line by line.

Everything that depends on white space or on the dialect is settled here: quotes against transposes, spaces that
separate the elements of a row, command syntax, comments, continuations and Octave's spellings.
"""

from __future__ import annotations

import re
from typing import NamedTuple

NESTING_OPENERS = frozenset({"if", "for", "while", "switch", "try", "function"})
_HEADERS = frozenset({"if", "elseif", "for", "while", "switch", "case", "function"})
_PARENT = {"elseif": "if", "else": "if", "case": "switch", "otherwise": "switch", "catch": "try"}
_DECLARATIONS = frozenset({"global", "persistent"})
_KEYWORDS = {word: word for word in (*NESTING_OPENERS, *_PARENT, *_DECLARATIONS, "break", "continue", "return", "end")}
_KEYWORDS |= dict.fromkeys(("endif", "endfor", "endwhile", "endswitch", "endfunction", "end_try_catch"), "end")
_KEYWORDS |= {"parfor": "for", "endparfor": "end"}
_SPELLINGS = {"!": "~", "!=": "~=", "**": "^", ".**": ".^"}
_CLOSER = {"(": ")", "[": "]", "{": "}"}

_LINES = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_SPACE = re.compile(r"[\s\ufeff\x1a]*")
_DATE = r"\d+(?:[YyAa]|[SsHh][12]|[Qq][1-4]|[Mm](?:1[0-2]|[1-9]))(?!\w)"
_TOKEN = re.compile(
    rf"""(?P<name>[A-Za-z_]\w*)
      | (?P<date>{_DATE})
      | (?P<number>(?:\d+(?:\.(?![*/\\^']|\.\.)\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?(?:[ij](?!\w))?)
      | (?P<operator>\.\*\*|\.[*/\\^']|\*\*|[=~!<>+\-*/^]=|&&|\|\||[-+*/\\^<>&|~!=:.@,;()\[\]{{}}'"])""",
    re.VERBOSE | re.ASCII,
)
_QUOTED = {"'": re.compile(r"'((?:[^']|'')*+)'"), '"': re.compile(r'"((?:[^"]|"")*+)"')}
_STARTS_ELEMENT = re.compile(r"""[\w'"(\[{@]|\.\d|[-+](?![\s=]|\.\.\.)|[~!](?!=)""")
_COMMAND = re.compile(r"""([A-Za-z]\w*)\s++(?![=(,;%\#{]|$|\.\.\.|//|(?!\.\.)[-+*/\\^<>&|~!.:]+(?:=|\s|$))""", re.ASCII)
_COMMAND_WORD = re.compile(r"""\s*((?:'(?:[^']|'')*+'|"[^"]*"|\([^()]*\)|\[[^\[\]]*\]|[^\s,;%'"])+)""")
_QUOTES = re.compile(r"""'((?:[^']|'')*+)'|"([^"]*)\"""")
_MACRO_TEXT = re.compile(r"-D\w+=[^']*$")
_FROM = re.compile(r"from\s+([^;%=]+\sto\s[^;%=]+\sdo\s[^;%]+)")  # Dynare's, whose words may hold commas and quotes
_STEP = re.compile(r"([A-Za-z]\w*)(\+\+|--)(?=\s*(?:[;,%]|$))", re.ASCII)
_LONE_END = re.compile(r"\s*end[ ;]*")
_ARGUMENTS = re.compile(r"arguments\s*(?:\(([\w\s,]*)\))?\s*(?:[,;]|(?=%|$))")
_INPUT = re.compile(r"([A-Za-z]\w*(?:\.[A-Za-z]\w*)?|~)\s*(?:\(([\d\s:,]*)\))?\s*([A-Za-z](?:\w|\.\w)*)?", re.ASCII)
_CAUGHT_NAME = re.compile(r"\s+([A-Za-z]\w*)(?=\s*(?:[;,%#]|$))", re.ASCII)


def unescaped(line: str) -> str:
    """In a model file, `'$2001Q3'` is the text 2001Q3: the sign keeps Dynare from making a date of it."""
    return re.sub(rf"\$(?={_DATE})", "", line) if "$" in line else line


class Token(NamedTuple):
    kind: str  # name, number, char, string, operator, keyword, last (`end` in an index) or stop (end of statement)
    text: str
    offset: int


class Problem(Exception):
    """A syntax error: its message, its offset and a likely fix."""

    def __init__(self, message: str, offset: int, hint: str | None = None) -> None:
        super().__init__(message, offset, hint)


class _Bracket(NamedTuple):
    token: Token
    role: str  # row, group or parameters


class Scanner:
    """Takes text in whole lines and keeps its tokens, its open blocks and its first syntax error."""

    def __init__(self) -> None:
        self.tokens: list[Token] = []
        self.blocks: list[Token] = []
        self.brackets: list[_Bracket] = []
        self.problem: Problem | None = None
        self._base = 0  # offset of the present line
        self._comment_depth = 0
        self._continued = False
        self._after_value = False
        self._statement: str | None = None  # its keyword, "" for a plain statement, None between statements

    def feed(self, text: str) -> bool:
        """Add one or more lines. True when nothing is left open, or when no further line could mend the code."""
        for line in _LINES.findall(text):
            if not self.problem and not self._skips(line.strip()):
                self._scan_line(line.rstrip())
            self._base += len(line)
        return bool(self.problem) or not (self.blocks or self.brackets or self._continued or self._comment_depth)

    def close(self) -> None:
        """End the text. Functions may stay open, as in a file whose functions have no `end`."""
        if self.brackets:
            opener = self.brackets[-1].token
            self._fail(f"this '{opener.text}' is never closed", opener.offset, f"add '{_CLOSER[opener.text]}'")
        self._stop("\n", max(self._base - 1, 0))
        for block in self.blocks[::-1]:
            if block.text != "function":
                self._fail(f"this '{block.text}' has no 'end'", block.offset, "add 'end' after its last statement")

    def _skips(self, line: str) -> bool:
        """Block comments, and gaps in a continued statement."""
        if line in ("%{", "#{"):
            self._comment_depth += 1
        elif self._comment_depth and line in ("%}", "#}"):
            self._comment_depth -= 1
            return True
        is_gap = line.startswith("%") or not (line or self._after_value or self._statement is None)
        return self._comment_depth > 0 or (self._continued and is_gap)

    def _scan_line(self, line: str) -> None:
        self._continued = False
        position = 0
        while not self.problem:
            start = _SPACE.match(line, position).end()  # type: ignore[union-attr]
            if line.startswith("...", start):
                self._continued = True
                return
            if start == len(line) or line.startswith(("%", "#", "//"), start):
                break
            if self._after_value and self._in_row() and (start > position or not start):
                self._separate_elements(line, start)
            position = (self._statement is None and self._command(line, start)) or self._token(line, start)
        if self._in_row():
            self._separator(";", self._base + len(line))
        elif not self.brackets:
            self._stop("\n", self._base + len(line))

    def _in_row(self) -> bool:
        return bool(self.brackets) and self.brackets[-1].role == "row"

    def _separate_elements(self, line: str, start: int) -> None:
        if _STARTS_ELEMENT.match(line, start):
            self._separator(",", self._base + start)

    def _command(self, line: str, start: int) -> int:
        """Read `hold on`, `!ls` or `n++` as the statement it stands for. Gives the position after it, or 0."""
        offset = self._base + start
        if position := self._declaration(line, start):
            return position
        if line[start] == "!":
            self._call("system", [line[start + 1 :]], offset)
            return len(line)
        if step := _STEP.match(line, start):
            self._value("name", step[1], offset)
            self._operator(step[2][0] + "=", offset)
            self._value("number", "1", offset)
            return step.end()
        if recursion := _FROM.match(line, start):
            self._call("from", [" ".join(recursion[1].split())], offset)
            return recursion.end()
        command = _COMMAND.match(line, start)
        if not command or command[1] in _KEYWORDS:
            return 0
        words, position = [], command.end()
        while (word := _COMMAND_WORD.match(line, position)) and not word[1].startswith("//"):
            is_macro_text = _MACRO_TEXT.match(word[1])  # in `dynare m -Ds="a"`, the quotes are the macro language's
            words.append(word[1] if is_macro_text else _QUOTES.sub(_unquoted, word[1]))
            position = word.end()
        self._call(command[1], words, offset)
        return position

    def _declaration(self, line: str, start: int) -> int:
        """Read `arguments`, or the name, size and class that start a line of that block."""
        offset, inside = self._base + start, self.blocks[-1].text if self.blocks else ""
        if inside == "function" and (opener := _ARGUMENTS.match(line, start)):
            self.blocks.append(Token("keyword", "arguments", offset))
            self.tokens += [self.blocks[-1], Token("char", opener[1] or "", offset), Token("stop", "\n", offset)]
            return opener.end()
        if inside == "arguments" and (head := _INPUT.match(line, start)) and head[1] not in _KEYWORDS:
            for kind, part in zip(("name", "char", "char"), head.groups(""), strict=True):
                self._add(Token(kind, part, offset), after_value=False)
            return head.end()
        return 0

    def _call(self, name: str, words: list[str], offset: int) -> None:
        self._value("name", name, offset)
        self.tokens.append(Token("operator", "(", offset))
        for number, word in enumerate(words):
            self.tokens += [Token("operator", ",", offset), Token("char", word, offset)][not number :]
        self.tokens.append(Token("operator", ")", offset))

    def _token(self, line: str, start: int) -> int:
        offset = self._base + start
        match = _TOKEN.match(line, start)
        if not match:
            self._fail(f"the character {line[start]!r} has no meaning in MATLAB", offset, "remove or retype it")
            return len(line)
        text, kind = match[0], str(match.lastgroup)
        if text == '"' or (text == "'" and not self._after_value):
            return self._quoted(line, start)
        if kind == "operator":
            self._operator(_SPELLINGS.get(text, text), offset)
        elif kind == "date":  # Dynare's preprocessor makes the same call of 2001Q3
            self._call("dates", [text], offset)
        elif text in _KEYWORDS and not self._follows("."):
            return self._keyword(_KEYWORDS[text], line, match)
        elif self._after_value and self._statement in _HEADERS and not self.brackets:
            self._stop("\n", offset)
            return start
        else:
            self._value(kind, text, offset)
        return match.end()

    def _quoted(self, line: str, start: int) -> int:
        quote = line[start]
        match = _QUOTED[quote].match(line, start)
        if not match:
            self._fail("this text has no closing quote", self._base + start, f"add {quote} before the line ends")
            return len(line)
        self._value("char" if quote == "'" else "string", match[1].replace(quote * 2, quote), self._base + start)
        return match.end()

    def _keyword(self, word: str, line: str, match: re.Match[str]) -> int:
        token = Token("keyword", word, self._base + match.start())
        if self.brackets:
            if match[0] == "end" and not _LONE_END.fullmatch(line):
                self._value("last", word, token.offset)
            else:
                self.close()
            return match.end()
        self._stop("\n", token.offset)
        self._nest(token)
        self.tokens.append(token)
        self._statement = word
        position = match.end()
        if word == "catch":
            name = _CAUGHT_NAME.match(line, position)
            name = None if name and name[1] in _KEYWORDS else name
            self.tokens.append(Token("name", name[1] if name else "", token.offset))
            position = name.end() if name else position
        if word not in _HEADERS and word not in _DECLARATIONS:
            self._stop("\n", token.offset)
        return position

    def _nest(self, token: Token) -> None:
        word = token.text
        if word in NESTING_OPENERS:
            self.blocks.append(token)
        elif word == "end" and self.blocks:
            self.blocks.pop()
        elif word == "end":
            self._fail("this 'end' closes nothing", token.offset, "remove it, or look for a block that ended early")
        elif word in _PARENT and not (self.blocks and self.blocks[-1].text == _PARENT[word]):
            self._fail(f"'{word}' is outside any '{_PARENT[word]}'", token.offset, "check the 'end' lines above it")

    def _value(self, kind: str, text: str, offset: int) -> None:
        if self._after_value and self._statement not in _DECLARATIONS:
            self._fail(f"unexpected '{text}'", offset, "put an operator, a comma or a semicolon before it")
        self._add(Token(kind, text, offset), after_value=True)

    def _operator(self, text: str, offset: int) -> None:
        token = Token("operator", text, offset)
        if text in ",;" and not self.brackets:
            self._stop(text, offset)
        elif text in ",;" and self._in_row():
            self._separator(text, offset)
        elif text == "~" and self._after_value and self._statement in _HEADERS and not self.brackets:
            self._stop("\n", offset)  # MATLAB reads `if x ~ 0` as `if x, ~0`
            self._add(token, after_value=False)
        elif text in _CLOSER:
            self._open(token)
        elif text in ")]}":
            self._close(token)
        else:
            self._add(token, after_value=text in ("'", ".'"))

    def _open(self, token: Token) -> None:
        if token.text == "[" and self._after_value and self._statement in _HEADERS and not self.brackets:
            self._stop("\n", token.offset)
        is_row = token.text == "[" or (token.text == "{" and not self._after_value)
        self.brackets.append(_Bracket(token, "row" if is_row else "parameters" if self._follows("@") else "group"))
        self._add(token, after_value=False)

    def _close(self, token: Token) -> None:
        if not self.brackets:
            self._fail(f"this '{token.text}' closes nothing", token.offset, "remove it or add its opening bracket")
            return
        opener, role = self.brackets.pop()
        if _CLOSER[opener.text] != token.text:
            self._fail(f"'{opener.text}' is closed by '{token.text}'", token.offset, f"add '{_CLOSER[opener.text]}'")
        if role == "row" and self._follows(",", ";"):
            self.tokens.pop()
        self._add(token, after_value=role != "parameters")

    def _separator(self, text: str, offset: int) -> None:
        """A comma or semicolon in a row. Those that separate nothing are dropped."""
        if text == ";" and self._follows(","):
            self.tokens.pop()
        if not self._follows(",", ";", "[", "{"):
            self._add(Token("operator", text, offset), after_value=False)

    def _stop(self, text: str, offset: int) -> None:
        if self._statement is None:
            return
        last = self.tokens[-1]
        if not self._after_value and (last.kind == "operator" or last.text in _HEADERS and last.kind == "keyword"):
            self._fail(
                f"a value is missing after '{last.text}'", last.offset, "to go on in the next line, end with ..."
            )
        self.tokens.append(Token("stop", "\n" if self._statement else text, offset))
        self._statement, self._after_value = None, False

    def _add(self, token: Token, after_value: bool) -> None:
        self.tokens.append(token)
        self._after_value = after_value
        self._statement = self._statement or ""

    def _follows(self, *operators: str) -> bool:
        return bool(self.tokens) and self.tokens[-1].kind == "operator" and self.tokens[-1].text in operators

    def _fail(self, message: str, offset: int, hint: str | None = None) -> None:
        self.problem = self.problem or Problem(message, offset, hint)


def _unquoted(match: re.Match[str]) -> str:
    return match[2] if match[1] is None else match[1].replace("''", "'")
