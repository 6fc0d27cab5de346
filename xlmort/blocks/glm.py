"""The `glm` block. Its table of classes alone gives every prediction."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np

from xlmort.arrays import FloatArray
from xlmort.blocks.block import Block
from xlmort.limits import LONGEST_TEXT
from xlmort.risk.design import INTERCEPT, class_name
from xlmort.risk.families import Family
from xlmort.risk.formula import term_text
from xlmort.risk.glm import GlmFit, RateModel
from xlmort.risk.scorecard import class_text, read_effects
from xlmort.tables.rows import columns_to_cells
from xlmort.tables.values import Cell, CellError, Rows

NO_OFFSET = "none"
_NO_DISPERSION = "No rows are spare to estimate the dispersion from. Use fewer terms."


def glm_block(
    fit: GlmFit, level: float, settings: dict[str, Cell], notes: Sequence[str] = ()
) -> Block:
    """`settings` are fields that only the caller knows, such as the filters."""
    family, seen = fit.model.family, fit.data.seen
    fields: dict[str, Cell] = {
        "formula": textwrap.shorten(str(fit.formula), LONGEST_TEXT, placeholder=" ..."),
        "family": family.name,
        "link": family.link,
        "response": fit.formula.response,
        "offset": fit.formula.offset or NO_OFFSET,
        **settings,
        "level": level,
        "converged": True,
        "iterations": fit.iterations,
        "nobs": fit.nobs,
        "npar": len(fit.names),
        "df_residual": fit.df_residual,
        "deviance": fit.deviance,
        "null_deviance": fit.null_deviance,
        "dispersion": _or_missing(fit.dispersion, _NO_DISPERSION),
    }
    if fit.loglik is not None:
        estimated = len(fit.names) + family.estimates_dispersion
        fields["loglik"] = fit.loglik
        fields["aic"] = 2 * estimated - 2 * fit.loglik
        fields["bic"] = math.log(fit.nobs) * estimated - 2 * fit.loglik
    if family.link == "log":
        fields["base_rate"] = _exponentials(np.array([fit.model.constant]))[0]
    tables = {"coefficients": _coefficients(fit, level), "classes": _classes(fit)}
    if fit.bases:
        tables["base"] = [["factor", "class", "term"]]
        tables["base"] += [[str(v), label, class_name(v, label)] for v, label in fit.bases.items()]
    if fit.folds:
        fields["cv_deviance"] = sum(fold.deviance for fold in fit.folds)
        fields["cv_rmse"] = math.sqrt(sum(fold.squared_error for fold in fit.folds) / fit.nobs)
        tables["cross_validation"] = _folds(fit)
    elif settings.get("folds"):
        failed = CellError("#N/A", "Cross-validation failed. The block's notes say why.")
        fields["cv_deviance"] = fields["cv_rmse"] = failed
    fields["total_response"] = float(seen.response.sum())
    fields["total_exposure"] = float(seen.exposure.sum())
    fields["fingerprint"] = fit.data.fingerprint()
    return Block("glm", fields, tables, list(dict.fromkeys([*notes, *fit.notes])))


def read_rate_model(block: Block) -> RateModel:
    terms, classes = block.labels("classes", "term"), block.labels("classes", "class")
    constant, *lines = zip(terms, classes, block.column("classes", "effect").tolist(), strict=True)
    return RateModel(
        Family(block.text("family"), block.text("link")), constant[2], read_effects(lines)
    )


def _coefficients(fit: GlmFit, level: float) -> Rows:
    """Only under the log and logit links is an estimate the log of a ratio."""
    lower, upper = fit.intervals(level)
    if fit.model.family.link in ("log", "logit"):
        logs = {"ratio": fit.estimates, "lower": lower, "upper": upper}
        interval = {name: _exponentials(each) for name, each in logs.items()}
    else:
        ends = {"estimate_lower": lower, "estimate_upper": upper}
        interval = {name: [_or_missing(x, _NO_DISPERSION) for x in ends[name]] for name in ends}
    return columns_to_cells(
        {
            "term": fit.names,
            "estimate": fit.estimates,
            "se": [_or_missing(error, _NO_DISPERSION) for error in fit.errors],
            **interval,
            "p_value": [
                _or_missing(p, "The estimate has no standard error.") for p in fit.p_values()
            ],
        }
    )


def _classes(fit: GlmFit) -> Rows:
    whole = fit.data.totals(())[()]
    rows: Rows = [
        ["term", "class", "effect", "rows", "exposure", "response"],
        [INTERCEPT, "all", fit.model.constant, whole.rows, whole.exposure, whole.response],
    ]
    for effect in fit.model.effects:
        for classes, total in fit.data.totals(effect.term).items():
            names = [term_text(effect.term), class_text(effect, classes)]
            rows.append(
                [*names, effect.values[classes], total.rows, total.exposure, total.response]
            )
    return rows


def _folds(fit: GlmFit) -> Rows:
    rows: Rows = [["fold", "rows", "actual", "predicted", "deviance", "rmse"]]
    for number, fold in enumerate(fit.folds, 1):
        rmse = math.sqrt(fold.squared_error / fold.rows)
        rows.append([number, fold.rows, fold.actual, fold.predicted, fold.deviance, rmse])
    return rows


def _exponentials(logs: FloatArray) -> list[Cell]:
    too_far = CellError("#N/A", "The ratio is too large or small to hold. Read the estimate.")
    return [
        too_far if abs(log) > 700 else _or_missing(math.exp(log), _NO_DISPERSION) for log in logs
    ]


def _or_missing(number: float, reason: str) -> Cell:
    return CellError("#N/A", reason) if math.isnan(number) else float(number)
