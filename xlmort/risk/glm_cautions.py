"""The safeguards of a GLM: which column is its exposure, and what its reader should know."""

from collections.abc import Sequence

import numpy as np

from xlmort.errors import XlmortError, listing
from xlmort.risk.columns import is_age
from xlmort.risk.effects import Data
from xlmort.risk.families import Family
from xlmort.risk.formula import GlmFormula, Variable
from xlmort.risk.glm_data import GlmData
from xlmort.tables.spelling import header_key, usual_name
from xlmort.wording import unquoted

_RATES = ("q", "m", "mu", "rate", "crude", "smoothed", "deathrate", "mortalityrate")


def usual_offset(formula: GlmFormula, headers: Sequence[str], exposure: str | None) -> str | None:
    """The offset where none is stated: the column of `exposure`, unless that would be a guess."""
    if exposure is None:
        if similar := [name for name in headers if "expos" in name.casefold()]:
            raise XlmortError(
                f"no column is called exposure, but {similar[0]} may hold it.",
                "Give " + unquoted(offset=similar[0]) + ", or " + unquoted(offset="none") + ".",
            )
    elif usual_name(formula.response) in _RATES or "amount" in header_key(formula.response):
        raise XlmortError(
            f"{formula.response} is a rate or an amount, so the exposure column may not be "
            "its offset.",
            "Name the column that is, or give " + unquoted(offset="none") + ".",
        )
    return exposure


def source_cautions(formula: GlmFormula, headers: Sequence[str]) -> list[str]:
    """What the source's other columns say of the fit."""
    notes = _confounding_by_age(formula, headers)
    if {"smoothed", "crude"} <= set(map(header_key, headers)):
        notes.append("The deaths are smoothed, so the dispersion and intervals flatter the fit.")
    return notes


def fit_cautions(
    formula: GlmFormula,
    data: Data,
    ready: GlmData,
    family: Family,
    dispersion: float,
    dropped: Sequence[str],
) -> list[str]:
    notes = []
    if dropped:
        notes.append(
            f"Left out as aliased: {listing(dropped, 6)}. No row has those classes, or earlier "
            "terms already cover them. Fitted rates are unaffected, but the ratios of that "
            "interaction may not be against the base classes."
        )
    if np.isnan(dispersion):
        notes.append(
            "There are as many coefficients as rows, so the dispersion and standard errors "
            "cannot be estimated. Use fewer terms, or " + unquoted(family="poisson") + "."
        )
    if family.name == "quasipoisson" and dispersion > 1.5 and ready.seen.response.max() <= 1:
        notes.append(
            f"The dispersion is {dispersion:.3g}. With one life a row, a few early deaths "
            "can inflate it and widen the intervals; "
            + unquoted(family="poisson")
            + " holds it at 1."
        )
    if formula.offset is None and family.name in ("poisson", "quasipoisson"):
        notes.append("There is no exposure, so the model is of counts a row, not of rates.")
    if family.link == "logit":
        notes.append("Under the logit link the ratios are odds ratios.")
    return notes + _confounding_by_age(formula, list(data))


def _confounding_by_age(formula: GlmFormula, headers: Sequence[str]) -> list[str]:
    """A note if the data has ages and the formula uses none."""

    ages = [header for header in headers if is_age(header)]
    if not ages or any(is_age(variable.column) for variable in formula.variables):
        return []
    return [
        f"The data has the column {ages[0]}, which the formula leaves out. Classes that differ in "
        f"age then get ratios that mostly reflect it. Add {Variable(ages[0])} to the formula."
    ]
