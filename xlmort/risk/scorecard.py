"""Scorecards: a weight for each class of each factor, multiplied together for each life."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from xlmort import limits
from xlmort.arrays import FloatArray
from xlmort.errors import Faults, XlmortError
from xlmort.risk.columns import BLANK, LOOKS_LIKE_DATE, Column, class_identity
from xlmort.risk.effects import UNKNOWN, Data, Effect, find_column, sum_effects
from xlmort.risk.formula import Term, Variable, parse_term, term_text
from xlmort.risk.glm import RateModel
from xlmort.tables.spelling import header_key, parse_number
from xlmort.wording import unquoted

BASE_RATE = "base rate"
_PER_UNIT = re.compile(r"per unit(?: from (\S+))?", re.IGNORECASE)

Line = tuple[str, str, float]
"""A factor, one of its classes, and a number."""


@dataclass(frozen=True)
class Scorecard:
    """The effects hold the logs of the weights."""

    effects: Sequence[Effect]
    base_rate: float | None = None

    @classmethod
    def from_lines(cls, lines: Iterable[Line]) -> "Scorecard":
        """From rows of factor, class and weight. One factor may be `base rate`."""
        logged, base_rates = [], []
        for factor, label, weight in lines:
            if not 0 < weight < math.inf:
                raise XlmortError(
                    f"the weight of {factor} {label} is not above zero.", "Correct it."
                )
            if is_base_rate(factor):
                base_rates.append(weight)
            else:
                logged.append((factor, label, math.log(weight)))
        if len(base_rates) > 1:
            raise XlmortError("it has more than one base rate.", "Keep one.")
        effects = read_effects(logged, by_hand=True)
        return cls(effects, base_rates[0] if base_rates else None)

    def scores(self, data: Data, faults: Faults | None = None) -> FloatArray:
        """Each life's weights times any base rate. Without `faults`, a life with none raises."""
        failures = faults or Faults(len(find_column(data, next(iter(data)))))
        logs = sum_effects(self.effects, data, failures, by_hand=True)
        with np.errstate(over="ignore"):
            scores = np.exp(logs + math.log(self.base_rate or 1))
        failures.flag(
            ~np.isfinite(scores) | (scores == 0),
            lambda _: "The score is too large or small to hold. Check this life's numbers.",
        )
        if faults is None:
            failures.raise_first()
        return scores


def is_base_rate(factor: str) -> bool:
    """Backticks mark a column that happens to have that name."""
    return header_key(factor) == header_key(BASE_RATE) and "`" not in factor


def scorecard_lines(model: RateModel) -> list[Line]:
    """The base rate and the weights whose product is the model's rate."""
    if model.family.link != "log":
        raise XlmortError(
            f"its link is {model.family.link}, so its effects do not multiply.",
            "Fit with " + unquoted(link="log") + ".",
        )
    plain = [term_text(tuple(map(_plain, effect.term))) for effect in model.effects]
    logged = [(BASE_RATE, "all", model.constant)]
    for effect, name in zip(model.effects, plain, strict=True):
        factor = name if plain.count(name) == 1 else term_text(effect.term)
        if is_base_rate(factor):
            factor = ":".join(f"`{variable.column}`" for variable in effect.term)
        logged += [(factor, class_text(effect, x), value) for x, value in effect.values.items()]
    if extreme := [factor for factor, _, value in logged if abs(value) > 700]:
        raise XlmortError(
            f"the weight of {extreme[0]} is too large or small to hold.",
            "Measure numeric terms in other units, or from a typical value, and fit again.",
        )
    return [(factor, label, math.exp(value)) for factor, label, value in logged]


def _plain(variable: Variable) -> Variable:
    """The classes of a scorecard say for themselves whether they are bands."""
    return Variable(variable.column) if variable.transform in ("band", "factor") else variable


def class_text(effect: Effect, classes: Sequence[str]) -> str:
    """One part for each variable of the term: `Male:Current`, or `per unit:Current`."""
    labels = iter(classes)
    parts = [
        next(labels) if origin is None else f"per unit from {origin:.15g}" if origin else "per unit"
        for origin in effect.origins
    ]
    if len(parts) == 1:
        return parts[0]
    text = io.StringIO()
    csv.writer(text, delimiter=":", lineterminator="").writerow(parts)
    return text.getvalue()


def read_effects(lines: Iterable[Line], *, by_hand: bool = False) -> list[Effect]:
    """The reverse of `term_text` and `class_text`. `by_hand` is as in `sum_effects`."""
    terms: dict[str, Term] = {}
    by_term: dict[Term, list[tuple[str, float]]] = {}
    for factor, label, value in lines:
        if factor not in terms:
            terms[factor] = _read_term(factor)
        by_term.setdefault(terms[factor], []).append((" ".join(label.split()), value))
        limits.FORMULA_TERMS.check(len(by_term))
    effects = []
    for term, rows in by_term.items():
        try:
            effects.append(_read_effect(term, rows, by_hand))
        except XlmortError as problem:
            raise problem.after(f"in {term_text(term)}, ") from None
    return effects


def _read_term(factor: str) -> Term:
    try:
        return parse_term(factor)
    except XlmortError:
        # A name typed by hand, such as `Income (annual)`, is a header and not a formula.
        return (Variable(factor),)


def _read_effect(term: Term, rows: Sequence[tuple[str, float]], by_hand: bool) -> Effect:
    unknown = [value for label, value in rows if by_hand and label.casefold() == UNKNOWN]
    is_plain_factor = len(term) == 1 and not any(_PER_UNIT.fullmatch(label) for label, _ in rows)
    otherwise = None
    if len(unknown) == 1 and len(rows) > 1 and not is_plain_factor:
        otherwise, rows = unknown[0], [row for row in rows if row[0].casefold() != UNKNOWN]
    spellings: list[dict[str, str]] = [{} for _ in term]
    values: dict[tuple[str, ...], float] = {}
    origins = tuple(map(_origin, _parts(term, rows[0][0])))
    for label, value in rows:
        parts = _parts(term, label)
        if tuple(map(_origin, parts)) != origins:
            raise XlmortError(
                f"'{label}' and '{rows[0][0]}' mix ways to weight one column.",
                f"To use both, head the classes {Variable(term[0].column, 'factor')}.",
            )
        classes = tuple(
            spelling.setdefault(class_identity(variable.column, part), part or BLANK)
            for variable, part, spelling, origin in zip(
                term, parts, spellings, origins, strict=True
            )
            if origin is None
        )
        if classes in values:
            raise XlmortError(f"the class '{label}' is given twice.", "Keep one.")
        values[classes] = value
    for variable, spelling, origin in zip(term, spellings, origins, strict=True):
        if origin is None and variable.transform in ("log", "power"):
            raise XlmortError(f"{variable} is a number.", "Give it the class 'per unit'.")
        limits.CLASSES.check(len(spelling))
        if by_hand and spelling:
            labels = Column.of(variable.column, list(spelling.values()))
            if (dates := labels.date_serials()).any():
                raise XlmortError(f"the class {labels.show(int(dates.argmax()))} {LOOKS_LIKE_DATE}")
    return Effect(term, origins, values, otherwise)


def _parts(term: Term, label: str) -> list[str]:
    if len(term) == 1:
        return [label]
    parts = next(csv.reader([label[:1000]], delimiter=":", skipinitialspace=True), [])
    if len(parts) != len(term):
        raise XlmortError(
            f"'{label[:40]}' does not have {len(term)} parts.",
            "Give a class of each column, with colons between them.",
        )
    return [part.strip() for part in parts]


def _origin(part: str) -> float | None:
    if not (match := _PER_UNIT.fullmatch(part)):
        return None
    if (origin := parse_number(match[1] or "0")) is None:
        raise XlmortError(
            f"'{part}' does not end in a number.", "Write it like 'per unit from 50'."
        )
    return origin
