"""Model formulas in R's notation. The text is only ever parsed: nothing in it can run."""

import math
import re
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, TypeAlias

from xlmort import limits
from xlmort.errors import XlmortError
from xlmort.tables.spelling import header_key

_EXAMPLE = "deaths ~ age + sex*smoker + band(bmi, 20, 25, 30)"
_DEEPEST_NESTING = 20
_HIGHEST_POWER = 9
_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_NAME = r"[\w.][\w. ]*"
_TOKEN = re.compile(rf'`[^`]*`|"[^`"]*"|{_NUMBER}(?= ?(?:[^\w. ]|$))|{_NAME}|\S')

Transform: TypeAlias = Literal["", "factor", "band", "log", "power"]


@dataclass(frozen=True)
class Variable:
    """A column, as it is or transformed. `numbers` are the cuts of a band, or the power."""

    column: str = field(compare=False)
    transform: Transform = ""
    numbers: tuple[float, ...] = ()
    key: str = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "key", header_key(self.column))

    def __str__(self) -> str:
        name = self.column if _is_name(self.column) else f"`{self.column}`"
        numbers = [f"{number:.15g}" for number in self.numbers]
        if self.transform == "power":
            return f"I({name}^{numbers[0]})"
        return f"{self.transform}({', '.join([name, *numbers])})" if self.transform else name


Term: TypeAlias = tuple[Variable, ...]
"""One variable, or the interaction of several. The empty term is the intercept."""


def term_text(term: Term) -> str:
    return ":".join(map(str, term)) or "1"


@dataclass(frozen=True)
class GlmFormula:
    """`terms` come main effects first, as in R. `offset` names the column of exposure, if given."""

    response: str
    terms: tuple[Term, ...]
    intercept: bool = True
    offset: str | None = None

    @property
    def variables(self) -> list[Variable]:
        return list(dict.fromkeys(variable for term in self.terms for variable in term))

    def __str__(self) -> str:
        parts = [*([] if self.intercept else ["0"]), *map(term_text, self.terms)] or ["1"]
        if self.offset:
            parts.append(f"offset(log({Variable(self.offset)}))")
        return f"{Variable(self.response)} ~ {' + '.join(parts)}"


def parse_formula(text: str) -> GlmFormula:
    """Read `deaths ~ age + sex*smoker`, with `:`, `-`, brackets, factor, band, log and I(x^2)."""
    return _GlmParser(text).formula()


def parse_term(text: str) -> Term:
    """Read one term, such as `sex` or `band(age, 65):smoker`."""
    return _GlmParser(text).single_term()


def _is_name(token: str) -> bool:
    return bool(re.fullmatch(_NAME, token)) and not re.fullmatch(_NUMBER, token)


def _union(*groups: list[Term]) -> list[Term]:
    """Terms in order of first appearance. `a:b` and `b:a` are one."""
    terms: dict[frozenset[Variable], Term] = {}
    for term in (term for group in groups for term in group):
        terms.setdefault(frozenset(term), term)
    limits.FORMULA_TERMS.check(len(terms))
    return list(terms.values())


def _crossed(left: list[Term], right: list[Term]) -> list[Term]:
    terms = _union([tuple(dict.fromkeys(one + other)) for one in left for other in right])
    limits.INTERACTION_ORDER.check(max(map(len, terms), default=0))
    return terms


class _GlmParser:
    """Recursive descent. From loosest to tightest: `+` and `-`, then `*`, then `:`."""

    def __init__(self, text: str) -> None:
        limits.FORMULA_TEXT.check(len(text))
        self._tokens = [token.strip() for token in _TOKEN.findall(" ".join(text.split()))]
        self._position = 0
        self._variables: dict[Variable, Variable] = {}
        self._intercept = True
        self._offset: str | None = None

    def formula(self) -> GlmFormula:
        if "~" not in self._tokens:
            raise XlmortError("It has no ~ after the response.", f"Write it like {_EXAMPLE}.")
        response = self._name()
        self._expect("~")
        terms = self._sum(depth=0)
        self._expect("")
        if any(variable.key == header_key(response) for term in terms for variable in term):
            raise XlmortError(f"{response} is on both sides of the ~.", "Remove it from the right.")
        if not terms and not self._intercept:
            raise XlmortError("It has neither a term nor an intercept.", "Add a term.")
        order = list(self._variables)
        ordered = [tuple(sorted(term, key=order.index)) for term in sorted(terms, key=len)]
        return GlmFormula(response, tuple(ordered), self._intercept, self._offset)

    def single_term(self) -> Term:
        term = [self._variable()]
        while self._take(":"):
            term.append(self._variable())
        self._expect("")
        limits.INTERACTION_ORDER.check(len(term))
        return tuple(term)

    def _sum(self, depth: int) -> list[Term]:
        if depth > _DEEPEST_NESTING:
            raise XlmortError(f"Brackets nest more than {_DEEPEST_NESTING} deep.", "Simplify it.")
        terms: list[Term] = []
        adding = not self._take("-")
        while True:
            if depth == 0 and self._peek() in ("0", "1"):
                self._intercept = (self._next() == "1") == adding
            elif depth == 0 and adding and self._take_call("offset"):
                self._read_offset()
            elif adding:
                terms = _union(terms, self._product(depth))
            else:
                removed = set(map(frozenset, self._product(depth)))
                terms = [term for term in terms if frozenset(term) not in removed]
            if self._peek() not in ("+", "-"):
                return terms
            adding = self._next() == "+"

    def _product(self, depth: int) -> list[Term]:
        terms = self._interaction(depth)
        while self._take("*"):
            others = self._interaction(depth)
            terms = _union(terms, others, _crossed(terms, others))
        return terms

    def _interaction(self, depth: int) -> list[Term]:
        terms = self._operand(depth)
        while self._take(":"):
            terms = _crossed(terms, self._operand(depth))
        return terms

    def _operand(self, depth: int) -> list[Term]:
        if not self._take("("):
            return [(self._variable(),)]
        terms = self._sum(depth + 1)
        self._expect(")")
        return terms

    def _variable(self) -> Variable:
        if self._take_call("factor", "as.factor", "c"):
            variable = Variable(self._name(), "factor")
        elif self._take_call("band"):
            variable = Variable(self._name(), "band", self._cuts())
        elif self._take_call("log"):
            variable = Variable(self._name(), "log")
        elif self._take_call("i"):
            variable = Variable(self._name(), "power", (self._power(),))
        else:
            variable = Variable(self._name())
            if self._peek() == "(":
                raise XlmortError(
                    f"{variable.column[:40]}() is not known here.",
                    "Use factor(x), band(x, 50, 60), log(x) or I(x^2). Put a header that "
                    "holds brackets between `backticks`.",
                )
        if variable.transform:
            self._expect(")")
        if self._peek() == "^":
            raise XlmortError("A power needs I() around it.", "Write it like I(age^2).")
        return self._variables.setdefault(variable, variable)

    def _cuts(self) -> tuple[float, ...]:
        cuts = []
        while self._take(","):
            cuts.append(self._number())
        limits.CLASSES.check(len(cuts) + 1)
        if not cuts or any(low >= high for low, high in pairwise(cuts)):
            raise XlmortError(
                "A band needs cuts in rising order, with points for decimals.",
                "Write it like band(bmi, 18.5, 25, 30).",
            )
        return tuple(cuts)

    def _power(self) -> float:
        self._expect("^")
        power = self._number()
        if power not in range(2, _HIGHEST_POWER + 1):
            raise XlmortError(
                f"{power:g} is not a whole power from 2 to {_HIGHEST_POWER}.", "Use one."
            )
        return power

    def _read_offset(self) -> None:
        if self._offset or not self._take_call("log"):
            raise XlmortError("Give one offset at most, and write it like offset(log(exposure)).")
        self._offset = self._name()
        self._expect(")")
        self._expect(")")

    def _number(self) -> float:
        sign = -1 if self._take("-") else 1
        is_number = re.fullmatch(_NUMBER, self._peek())
        number = float(f"{float(self._peek()):.15g}") if is_number else math.inf
        if math.isinf(number):
            raise self._unexpected("a number")
        self._next()
        return sign * number + 0.0

    def _name(self) -> str:
        token = self._peek()
        quoted = len(token) > 1 and token[0] in '`"'
        if not header_key(token) or not (quoted or _is_name(token)):
            raise self._unexpected("the name of a column")
        self._next()
        return token[1:-1].strip() if quoted else token

    def _peek(self, ahead: int = 0) -> str:
        position = self._position + ahead
        return self._tokens[position] if position < len(self._tokens) else ""

    def _next(self) -> str:
        self._position += 1
        return self._peek(-1)

    def _take(self, token: str) -> bool:
        found = self._peek() == token
        self._position += found
        return found

    def _take_call(self, *names: str) -> bool:
        found = self._peek().lower() in names and self._peek(1) == "("
        self._position += 2 * found
        return found

    def _expect(self, token: str) -> None:
        if not self._take(token):
            raise self._unexpected(f"'{token}'" if token else "+, * or the end")

    def _unexpected(self, wanted: str) -> XlmortError:
        found = f"'{self._peek()[:40]}'" if self._peek() else "nothing"
        where = f"after '{self._peek(-1)[:40]}'" if self._position else "at the start"
        return XlmortError(
            f"There is {found} {where}, where {wanted} should be.",
            f"Write it like {_EXAMPLE}, with `backticks` around a header that holds symbols.",
        )
