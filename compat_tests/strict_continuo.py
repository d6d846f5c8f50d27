"""A reader that takes only what continuo 0.0.4 takes. It shares no code with dynpy's own, which reads much more."""

import re
from collections import Counter

TOKEN = re.compile(
    r"""\s+|//[^\n]*|/\*(?s:.*?)\*/
    |(?P<token>\d+(?:\.\d+)?(?:[eE][-+]?\d+)?(?![\w.])|[A-Za-z_]\w*|'[^'\n]*'|"[^"\n]*"|&&|\|\||[<>=!]=|[-+*/^<>=!(){}\[\],;:])""",
    re.VERBOSE | re.ASCII,
)
OF_ONE = "exp ln log log10 sqrt sin cos tan asin acos atan sinh cosh tanh abs sign erf"
ARITIES = dict.fromkeys(OF_ONE.split(), (1,)) | {"if": (2, 3), "min": range(2, 99), "max": range(2, 99)}
SHAPES = {"step": (2,), "pulse": (3,), "ramp": (3,), "bump": (3,), "expdecay": (3,), "smoothstep": (3,)}
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
OPTIONS = {"simulate": "T N scheme order adapt monitor solver", "steady": "t e solver options nodomain"}
BLOCKS = ("model", "steady_state_model", "initval", "initial_guess", "shocks")


class RejectedError(Exception):
    pass


def require(condition, rule):
    if not condition:
        raise RejectedError(rule)


def read_strictly(text):
    """Raises `RejectedError`, which names the rule that the text breaks."""
    Reader(text).file()


class Reader:
    def __init__(self, text):
        self.tokens, offset = [], 0
        while offset < len(text):
            require(found := TOKEN.match(text, offset), f"no token starts with {text[offset : offset + 20]!r}")
            self.tokens += filter(None, [found["token"]])
            offset = found.end()
        self.tokens = ["", *reversed(self.tokens)]
        self.kinds, self.given, self.started = {}, Counter(), set()
        self.place, self.used, self.has_diff = None, set(), False

    def next_is(self, *texts):
        return self.tokens[-1] in texts

    def takes(self, *texts):
        return self.next_is(*texts) and self.tokens.pop()

    def expect(self, *texts):
        for text in texts:
            require(self.takes(text), f"expected {text!r}, not {self.tokens[-1]!r}")

    def name(self):
        require(self.tokens[-1].isidentifier(), f"expected a name, not {self.tokens[-1]!r}")
        return self.tokens.pop()

    def listed(self, read, closing):
        items = [read()]
        while self.takes(","):
            items.append(read())
        self.expect(closing)
        return items

    def once(self, *what):
        self.given[what] += 1
        require(self.given[what] == 1, f"given twice: {' '.join(what)}")

    def named(self, *kinds):
        return {name for name, kind in self.kinds.items() if kind in kinds}

    @property
    def variables(self):
        return self.named("state", "jump", "var")

    def file(self):
        while not self.next_is(""):
            self.place = word = self.name()
            if word in ("var", "varexo", "parameters"):
                self.declaration(word)
            elif word in BLOCKS:
                self.once("block", word)
                getattr(self, word)()
                self.expect(";")
            elif word in OPTIONS:
                options = self.listed(self.option, ")") if self.takes("(") else []
                require(set(options) <= set(OPTIONS[word].split()), f"unknown option among {options}")
                require(word == "steady" or {"T", "N"} <= set(options), "simulate needs T and N")
                self.expect(";")
            else:
                require(self.kinds.get(word) == "parameters", f"{word} is no command and no declared parameter")
                self.once("parameter", word)
                self.value({name for name in self.named("parameters") if self.given["parameter", name]} - {word})
        require(self.named("state") <= self.started, "every state needs a start value")

    def declaration(self, word):
        qualifiers = self.listed(self.qualifier, ")") if word == "var" and self.takes("(") else []
        for name in self.listed(self.name, ";"):
            self.once("name", name)
            self.kinds[name] = next((role for role in qualifiers if role in ("state", "jump")), word)

    def qualifier(self):
        word = self.name()
        require(word in ("state", "jump", "positive", "negative", "boundaries"), f"unknown qualifier {word}")
        if word == "boundaries":
            self.expect("=", "(")
            self.listed(lambda: self.expression({*self.named("parameters", "varexo"), "inf"}), ")")
        return word

    def option(self):
        word = self.name()
        if self.takes("="):
            if self.takes("{"):
                self.listed(lambda: (self.name(), self.expect(":"), self.expression(self.named("parameters"))), "}")
            elif word in ("scheme", "monitor", "solver"):
                self.tokens.pop()
            else:
                self.expression(self.named("parameters"))
        return word

    def value(self, allowed):
        self.expect("=")
        self.expression(allowed)
        self.expect(";")

    def lines(self):
        self.expect(";")
        while not self.takes("end"):
            yield

    def model(self):
        count = with_diff = 0
        for _ in self.lines():
            if self.takes("["):
                self.expect("name", "=")
                require(self.tokens.pop()[0] in "'\"", "a tag is a string")
                self.expect("]")
            self.has_diff = False
            self.expression({*self.kinds, "t"})
            if self.takes("="):
                self.expression({*self.kinds, "t"})
            self.expect(";")
            count, with_diff = count + 1, with_diff + self.has_diff
        require(count == len(self.variables), "one equation for each variable")
        require(with_diff == len(self.named("state", "jump")), "one equation with a diff for each state and jump")

    def steady_state_model(self):
        assigned = set()
        for _ in self.lines():
            require((name := self.name()) in self.variables - assigned, f"{name} is no variable, or assigned twice")
            self.value(self.named("parameters", "varexo") | assigned)
            assigned.add(name)
        require(assigned == self.variables, "steady_state_model assigns every variable")

    def initial_guess(self):
        for _ in self.lines():
            require((name := self.name()) in self.variables, f"{name} takes no guess")
            self.once("guess", name)
            self.value(self.named("parameters", "varexo"))

    def initval(self):
        if self.takes("("):
            require(self.listed(self.option, ")") in (["steady"], ["steady", "e"]), "initval takes steady and e")
            self.started |= self.named("state")
        for _ in self.lines():
            if is_rate := self.takes("diff"):
                self.expect("(")
            require(self.kinds.get(name := self.name()) == "state", f"{name} is no state")
            if is_rate:
                self.expect(*[",", self.tokens[-2]] * self.next_is(","), ")")
            else:
                self.once("start", name)
                self.started.add(name)
            self.value(self.named("parameters", "varexo"))

    def shocks(self):
        for _ in self.lines():
            self.expect("var")
            require(self.kinds.get(name := self.name()) == "varexo", f"{name} is not exogenous")
            self.once("shock", name)
            self.expect(";")
            require(self.next_is("path"), "a shock is a path")
            while self.takes("path"):
                reveal = ["0"]
                if self.takes("at"):
                    self.expect("t", "=")
                    before = self.tokens[:]
                    self.expression(self.named("parameters"))
                    reveal = before[len(self.tokens) :]
                self.once("path", name, *reveal)
                self.value({*self.named("parameters"), "t", "T"})

    def expression(self, allowed):
        self.comparison(allowed)
        while self.takes("&&", "||"):
            self.comparison(allowed)

    def comparison(self, allowed):
        self.arithmetic(allowed)
        if self.takes(*COMPARISONS):
            self.arithmetic(allowed)
            require(not self.next_is(*COMPARISONS), "comparisons do not chain")

    def arithmetic(self, allowed):
        self.operand(allowed)
        while self.takes("+", "-", "*", "/", "^"):
            self.operand(allowed)

    def operand(self, allowed):
        while self.takes("-", "!"):
            pass
        if self.takes("("):
            self.expression(allowed)
            self.expect(")")
        elif self.tokens[-1][:1].isdigit():
            self.tokens.pop()
        elif (name := self.name()) and self.takes("("):
            self.call(name, allowed)
        else:
            require(name in allowed, f"{name} cannot stand in {self.place}")

    def call(self, function, allowed):
        if function == "diff" and self.place == "model":
            require(self.name() in self.named("state", "jump"), "diff takes one state or jump")
            require(not self.takes(",") or self.tokens.pop().isdigit(), "the order of diff is a whole number")
            self.has_diff = True
            self.expect(")")
        elif function == "steady_state" and self.place == "initval":
            require(self.name() in self.variables, "steady_state takes a variable")
            require(not self.takes(",") or self.option() == "e", "steady_state takes e")
            self.expect(")")
        else:
            arities = (ARITIES | SHAPES if self.place == "shocks" else ARITIES).get(function, ())
            require(len(self.listed(lambda: self.expression(allowed), ")")) in arities, f"no such call of {function}")
