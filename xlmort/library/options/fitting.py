"""How the classical models and the forecaster are fitted."""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from xlmort import limits
from xlmort.declaring import (
    Choice,
    Kind,
    Number,
    Options,
    Several,
    Whole,
    Words,
    YearsOrAges,
)
from xlmort.declaring.kinds import Span
from xlmort.errors import XlmortError, blaming
from xlmort.library.options.contracts import Rate
from xlmort.library.options.reading import ExperienceReading
from xlmort.models.catalogue import M8, MODELS, RH, named_model
from xlmort.models.fit import AUTO
from xlmort.models.settings import FitSettings
from xlmort.projection.forecaster.forecast import FORECAST, ForecastSettings
from xlmort.projection.forecaster.priors import DEFAULT_PRIORS, Priors
from xlmort.tables.spelling import header_key, words_of
from xlmort.tables.values import show
from xlmort.wording import function

_OTHER_NAMES = {
    "leecarter": "LC",
    "m1": "LC",
    "cairnsblakedowd": "CBD",
    "m5": "CBD",
    "ageperiodcohort": "APC",
    "m3": "APC",
    "renshawhaberman": "RH",
    "plat2": "PLAT",
}
"""Cairns and others' M2 is not here: it is RH with a free cohort loading, which is an option."""


def model_name(text: str, others: Sequence[str] = ()) -> str:
    if text.strip().upper() == FORECAST and FORECAST not in others:
        cure = function("forecast") + " makes it, and " + function("backtest") + " or "
        cure += function("model_risk") + " compares it with them."
        raise XlmortError(f"{FORECAST} is not a classical model.", cure)
    return str(Choice(_OTHER_NAMES, (*MODELS, *others)).read(text))


class ModelNames(Words):
    """Classical models, or `others` that the function knows; or `all`."""

    def __init__(self, *others: str) -> None:
        self.others = others

    def take(self, name: str, value: object) -> tuple[str, ...]:
        words = [word for each in words_of(super().take(name, value)) for word in each.split()]
        if header_key("".join(words)) == "all":
            return tuple(MODELS)
        if header_key("".join(words)) in _OTHER_NAMES:
            words = ["".join(words)]
        with blaming(name):
            return tuple(dict.fromkeys(model_name(word, self.others) for word in words or [""]))


class _YearWeights(Kind):
    accepts = "Mapping[int, float] | str"

    def read(self, value: Any) -> dict[int, float]:
        weights: dict[int, float] = {}
        for years, weight in value.items() if isinstance(value, Mapping) else self._pairs(value):
            first, last = Span().read(years)
            if twice := weights.keys() & range(first, last + 1):
                raise XlmortError(f"{min(twice)} has two weights.", "Keep one.")
            weights |= dict.fromkeys(range(first, last + 1), Number(0, 1).read(weight))
        return weights

    def _pairs(self, value: object) -> list[tuple[str, str]]:
        text = " ".join(words) if isinstance(words := Words().read(value), tuple) else words
        pairs = []
        for word in re.sub(r"\s*:\s*", ":", re.sub(r",\s", " ", text)).split():
            years, colon, weight = word.partition(":")
            if not (years and colon and weight):
                raise XlmortError(f"{show(word)} is not a year and a weight.", "Write 2020:0.5.")
            pairs.append((years, weight))
        return pairs


YearList = Annotated[Sequence[int], YearsOrAges()]
YearWeights = Annotated[dict[int, float], _YearWeights()]
Clip = Annotated[
    int,
    Whole(0, limits.OLDEST_AGE),
    "How many of the oldest and of the youngest cohorts get no weight.",
]


class Exclusion(ExperienceReading):
    """
    Args:
        exclude: Years that get no weight, such as `[2020, 2021]`.
    """

    exclude: YearList = ()


class FitOptions(Exclusion):
    """
    Args:
        link: log (Poisson deaths) or logit (binomial deaths).
        cohort_loading: RH only: 1, or free to estimate it for each age.
        constraint: RH only: usual; hunt-villegas (no linear trend in gamma); or auto, which turns
            to hunt-villegas if usual has no finite optimum.
        xc: M8 only: the age at which the cohort effect vanishes. Default: the oldest.
    """

    link: Literal["log", "logit"] = "log"
    clip: Clip = 0
    cohort_loading: Literal[1, "free"] = 1
    constraint: Literal["auto", "usual", "hunt-villegas"] = "auto"
    xc: Annotated[float | None, Number(-1000, 1000)] = None

    def settings(self, name: str) -> FitSettings:
        """For a model by its name. The options of other models are left unread."""
        is_rh = name == RH.name
        model = named_model(
            name,
            self.link,
            free_cohort_loading=is_rh and self.cohort_loading == "free",
            xc=self.xc if name == M8.name else None,
        )
        return FitSettings(
            model, self.clip, tuple(self.exclude), self.constraint if is_rh else AUTO
        )


class ForecastOptions(Exclusion):
    """
    Args:
        long_term_rate: The yearly fall in mortality that the forecaster's improvement fades to, at
            ages up to 80. It tapers to 0 at 110.
        weights: Weights from 0 to 1 for years, such as `{2020: 0, 2022: 0.5}`. A year that is
            given one is never taken for a shock.
        wild_cells: omit or keep a cell whose deaths cannot be chance.
    """

    long_term_rate: Rate = DEFAULT_PRIORS.long_term_rate
    weights: YearWeights | None = None
    wild_cells: Literal["omit", "keep"] = "omit"

    def settings(self, priors: Sequence[float] | None = None) -> ForecastSettings:
        return ForecastSettings(
            self.long_term_rate if self.gives("long_term_rate") else None,
            tuple(sorted(set(self.exclude))),
            tuple((self.weights or {}).items()),
            DEFAULT_PRIORS if priors is None else Priors.from_numbers(priors),
            keeps_wild_cells=self.wild_cells == "keep",
        )


PriorNumbers = Annotated[Sequence[float], Several(Number())]


class Group(Options):
    """
    Args:
        group: For a model from `coherent()`: the group that is wanted.
    """

    group: str | None = None
