"""Generalised linear models: fitting one, reading a ratio from it, and its scorecard."""

import re
from collections.abc import Mapping
from functools import partial
from itertools import chain
from typing import Annotated, Any, Literal

from xlmort.blocks.block import Block
from xlmort.blocks.glm import NO_OFFSET, glm_block, read_rate_model
from xlmort.declaring import BlockOf, Category, Choice, Kind, TableOf, Whole, formula
from xlmort.declaring.kinds import Text, several
from xlmort.errors import XlmortError, blaming, blaming_option, suggest
from xlmort.library.options.held_out import Training
from xlmort.library.options.reading import Confidence, ExperienceReading
from xlmort.risk.families import DEFAULT_LINKS
from xlmort.risk.formula import GlmFormula, Variable, parse_formula
from xlmort.risk.glm import fit_glm
from xlmort.risk.glm_candidates import read_candidates, try_candidates
from xlmort.risk.glm_cautions import source_cautions, usual_offset
from xlmort.risk.reading.factor_columns import numbers_or_none
from xlmort.risk.reading.lives import read_columns, refuse_total_rows
from xlmort.risk.reading.scorecards import HEADER
from xlmort.risk.scorecard import scorecard_lines
from xlmort.tables.report import Report
from xlmort.tables.source import Source
from xlmort.tables.table import Table
from xlmort.tables.values import Cell, as_error, show, to_label
from xlmort.wording import function, option, setting

GLM_EXAMPLE = 'MORT_GLM(Lives, "deaths ~ age + sex + smoker*diabetes")'
_Glm = Annotated[Block, BlockOf("glm"), "The whole result of `glm()`."]
_Family = Literal["quasipoisson", "poisson", "binomial", "gamma", "gaussian", "inverse gaussian"]
_Link = Annotated[
    Literal["log", "logit", "probit", "identity", "sqrt", "inverse", "inverse square"],
    Choice({"square root": "sqrt"}),
]


class _BaseClasses(Kind):
    accepts = "Pairs | Sequence[str]"

    def read(self, value: Any) -> str | dict[str, str]:
        if isinstance(value, Mapping):
            return {str(column): Text().read(label) for column, label in value.items()}
        return " ".join(map(Text().read, several(value)))


class GlmOptions(ExperienceReading):
    """
    Args:
        offset: The column of exposure, or none. Default: exposure, if there is one.
    """

    offset: str | None = None

    def offset_in(self, table: Table, model: GlmFormula) -> str | None:
        if model.offset:
            return model.offset
        if chosen := self.offset:
            return None if chosen.casefold() == NO_OFFSET else table.header(chosen)
        exposure = table.header("exposure") if table.has("exposure") else None
        with blaming_option("offset"):
            return usual_offset(model, table.names, exposure)


@formula(Category.EXPERIENCE, f"={GLM_EXAMPLE}")
def glm(
    data: Source,
    formula: Annotated[Source, TableOf("str | Data")],
    *,
    family: _Family = "quasipoisson",
    link: _Link | None = None,
    base: Annotated[str | dict[str, str] | None, _BaseClasses()] = None,
    level: Confidence = 0.95,
    folds: Annotated[int, Whole(0, 100)] = 0,
    candidates: str | None = None,
    reading: GlmOptions,
    draws: Training,
) -> Block:
    """Fits a generalised linear model of deaths, giving each term's rate ratio with its interval.

    Args:
        data: A header row, then lives or groups. An exposure column is the offset.
        formula: Such as "deaths ~ age + sex*smoker". a:b is an interaction and a*b is a + b + a:b.
            Also band(age, 50, 60), factor(x), log(x) and I(x^2). Rows below it add terms, such as
            a tree's interactions.
        family: quasipoisson, poisson, binomial, gamma, gaussian or inverse gaussian.
        link: log, logit, probit, identity, sqrt, inverse or inverse square. Default: log for
            Poisson, logit for binomial, identity for Gaussian, inverse for gamma, inverse square
            for inverse Gaussian.
        base: Base classes, as in `["Female", "Never"]` or `{"sex": "Female", "smoker": "Never"}`.
            Default: each factor's class with the most exposure.
        folds: Folds of cross-validation, such as 10, or 0 for none.
        candidates: Interactions to try in turn, as in "age:smoker + sex:smoker". One is kept if it
            predicts better out of sample by two standard errors. Its columns take the form that
            they have in the formula. The notes give each verdict. Default: none.

    >>> data = [["sex", "deaths", "exposure"], ["F", 10, 900], ["M", 30, 800]]
    >>> xlmort.glm(data, "deaths ~ sex", family="poisson")["npar"]
    2
    """
    with formula.blamed():
        parsed = parse_formula(_formula_text(formula))
    names = [parsed.response, *(variable.column for variable in parsed.variables)]
    table, split = draws.rows(reading.where.table(data, list(dict.fromkeys(names))))
    offset = reading.offset_in(table, parsed)
    columns = read_columns(table, [*names, offset] if offset else names)
    refuse_total_rows(
        table, columns[parsed.response], columns[offset] if offset else None, names[1:]
    )
    for variable in parsed.variables:
        column = columns[variable.column]
        if not variable.transform and column.wordy.any() and (column.codes < 0).any():
            cure = f"If these are classes, write {Variable(variable.column, 'factor')}."
            numbers_or_none(table, variable.column, cure)
    fitter = partial(
        fit_glm,
        family=family,
        link=link or DEFAULT_LINKS[family],
        base=base or "",
        exposure=offset,
        initial=offset is not None and reading.is_initial,
    )
    is_drawn = bool(folds or candidates)
    seed, keys = (draws.seed, draws.keys(table)) if is_drawn else (1, None)
    notes = [*table.notes, *source_cautions(parsed, table.names)]
    if candidates:
        with blaming_option("candidates"):
            terms = read_candidates(candidates)
            for variable in chain(*terms):
                table.header(variable.column)
        parsed, verdicts = try_candidates(fitter, parsed, columns, terms, seed, keys)
        notes = [*verdicts, *notes]
    fit = fitter(parsed, columns, folds=folds, seed=seed, keys=keys)
    settings: dict[str, Cell] = {"filters": table.selection or "none", "folds": folds, **split}
    if offset:
        settings["exposure"] = reading.exposure
    if is_drawn:
        settings |= draws.fields()
    return glm_block(fit, level, settings, notes)


def _formula_text(formula: Source) -> str:
    """A formula, then any more terms. Of a table of interactions, only the terms are read."""
    cells = formula.filled()
    firsts = [row[0] for row in formula.rows]
    if "term" in firsts[1:]:
        header = firsts.index("term", 1)
        cells = [(row, column) for row, column in cells if column == 0 and row != header]
    return " + ".join(formula.convert(*cell, to_label) for cell in cells)


@formula(Category.EXPERIENCE, f'=MORT_RATIO({GLM_EXAMPLE}, "smoker=Y")')
def ratio(
    glm: _Glm,
    term: str,
    item: Literal["ratio", "lower", "upper", "estimate", "se", "p_value"] = "ratio",
) -> float:
    """One rate ratio of a GLM, or a limit of its interval, such as a smoker loading for `ramp()`.

    Args:
        term: A term as the coefficients name it: "smokerY", or "smoker=Y".
        item: ratio, lower, upper, estimate, se or p_value.

    >>> data = [["sex", "deaths", "exposure"], ["F", 10, 1000], ["M", 15, 500]]
    >>> round(xlmort.ratio(xlmort.glm(data, "deaths ~ sex"), "sex=M"), 6)
    3.0
    """
    header, *rows = glm.tables["coefficients"]
    if "ratio" not in header:
        raise XlmortError(
            f"under the {glm.text('link')} link an estimate is not the log of a ratio.",
            "Fit with "
            + setting(link="log")
            + ", or read the coefficients with "
            + function("get")
            + ".",
            where="glm",
        )
    with blaming("term"):
        row = _row_of(glm, term)
    if error := as_error(rows[row][header.index(item)]):
        raise XlmortError(error.reason or f"The model has no {item} for {show(term)}.")
    return float(glm.column("coefficients", item)[row])


def _row_of(glm: Block, term: str) -> int:
    names = glm.labels("coefficients", "term")
    found = [row for row, name in enumerate(names) if _same_term(name, term)]
    if len(found) > 1:
        raise XlmortError(f"{show(term)} names {len(found)} coefficients.", "Rename a column.")
    if found:
        return found[0]
    if "base" in glm.tables and any(_same_term(name, term) for name in glm.labels("base", "term")):
        raise XlmortError(
            f"{show(term)} is the base class, against which the others are measured.",
            "Choose another with " + option("base") + " of " + function("glm") + ".",
        )
    raise XlmortError(f"the model has no term {show(term)}.", suggest(term, names))


def _same_term(name: str, wanted: str) -> bool:
    """Symbols count, since `age <50` is not `age 50+`. The order of an interaction does not."""

    def parts(text: str) -> list[str]:
        text = re.sub(r"factor\(([^()]*)\)", r"\1", text.casefold())
        return sorted(re.sub(r"[\s`]|(?<![<>])=", "", text).split(":"))

    return parts(name) == parts(wanted)


@formula(Category.EXPERIENCE, f"=MORT_SCORECARD({GLM_EXAMPLE})")
def scorecard(glm: _Glm) -> Report:
    """A log-link GLM as a base rate and a weight for each class, to edit and give to `score()`.

    >>> lives = xlmort.simulated("lives")
    >>> glm = xlmort.glm(lives, "deaths ~ age + smoker")
    >>> list(xlmort.scorecard(glm).columns)
    ['factor', 'class', 'weight']
    """
    with blaming("glm"):
        return Report.from_rows([HEADER, *scorecard_lines(read_rate_model(glm))])
