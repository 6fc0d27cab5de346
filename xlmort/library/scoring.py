"""The rates that a GLM, a tree or a scorecard gives to lives, and their test on held-out lives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Literal

from xlmort.arrays import FloatArray
from xlmort.blocks.block import Block
from xlmort.blocks.glm import NO_OFFSET, read_rate_model
from xlmort.blocks.tree import predict_tree, read_tree
from xlmort.declaring import BlockOf, Category, TableOf, Whole, Words, formula
from xlmort.errors import Faults, XlmortError, blaming
from xlmort.experience.groups import as_class
from xlmort.library.options.held_out import Testing
from xlmort.library.options.reading import Confidence, ExperienceReading
from xlmort.library.regression import GLM_EXAMPLE
from xlmort.risk import validation
from xlmort.risk.columns import Classes, classify
from xlmort.risk.effects import columns_needed
from xlmort.risk.families import Family
from xlmort.risk.formula import Variable, parse_term
from xlmort.risk.observations import Observations, observe
from xlmort.risk.reading.factor_columns import column_names
from xlmort.risk.reading.lives import read_column, read_columns, refuse_total_rows
from xlmort.risk.reading.scorecards import read_scorecard
from xlmort.risk.scorecard import Scorecard
from xlmort.tables.columns import combinations
from xlmort.tables.reading.selection import read_table
from xlmort.tables.report import Column, Report, RowValues, in_lines
from xlmort.tables.source import Source
from xlmort.tables.spelling import header_key
from xlmort.tables.table import Table
from xlmort.wording import function

_DECILES = 10
_POISSON = Family("poisson", "log")
_A_SCORECARD = "Give the result of " + function("scorecard") + "."


@dataclass(frozen=True)
class RiskModel:
    """`columns` are those that `rates` reads. The rates are of `response` over `exposure`."""

    columns: Sequence[str]
    rates: Callable[[Table, Faults], FloatArray]
    response: str = "deaths"
    exposure: str | None = "exposure"
    family: Family = _POISSON
    fitted_to: tuple[float, float] | None = None
    """The total response and exposure of the model's own data."""
    is_relative: bool = False
    """Whether the rates are only scores, with no level of their own."""

    def beside(self, rows: Source, name: str) -> RowValues:
        table = read_table(rows, self.columns)
        faults = Faults(len(table))
        return RowValues(table, name, self.rates(table, faults), faults)


def _of_block(block: Block) -> RiskModel:
    if block.kind == "tree":
        split_on = (node.factor for node in read_tree(block).root.walk() if node.children)
        totals = block.number("deaths"), block.number("exposure")
        return RiskModel([*dict.fromkeys(split_on)], partial(predict_tree, block), fitted_to=totals)
    model = read_rate_model(block)
    columns = columns_needed(model.effects)
    return RiskModel(
        columns,
        lambda table, faults: model.predict(read_columns(table, columns, faults), faults),
        block.text("response"),
        None if block.text("offset") == NO_OFFSET else block.text("offset"),
        model.family,
        (block.number("total_response"), block.number("total_exposure")),
    )


def _of_scorecard(card: Scorecard) -> RiskModel:
    columns = columns_needed(card.effects)
    return RiskModel(
        columns,
        lambda table, faults: card.scores(read_columns(table, columns, faults), faults),
        is_relative=card.base_rate is None,
    )


@formula(Category.EXPERIENCE, f"=MORT_PREDICT({GLM_EXAMPLE}, Lives)")
def predict(model: Annotated[Block, BlockOf("glm", "tree")], rows: Source) -> RowValues:
    """The death rate that a GLM or a tree gives each row, in a column that lines up with the rows.

    Args:
        model: The whole result of `glm()` or `tree()`.
        rows: A header row, then rows with the columns that the model uses.

    >>> lives = xlmort.simulated("lives")
    >>> glm = xlmort.glm(lives, "deaths ~ age + smoker")
    >>> expected = xlmort.predict(glm, lives) @ lives["exposure"]
    >>> round(expected) == int(lives["deaths"].sum())
    True
    """
    return _of_block(model).beside(rows, "rate")


@formula(Category.EXPERIENCE, f"=MORT_SCORE(MORT_SCORECARD({GLM_EXAMPLE}), Lives)")
def score(
    scorecard: Annotated[Source, TableOf(not_a_block=_A_SCORECARD)],
    lives: Source,
    base_rate: float | None = None,
) -> RowValues:
    """The product of each life's weights in a scorecard, in a column that lines up with the lives.

    Args:
        scorecard: Rows of factor, class and weight, typed or from `scorecard()`. Classes such as
            70-75 and 96+ match numbers, and Unknown takes whatever has no class.
        lives: A header row, then lives with a column for each factor.
        base_rate: What every score is multiplied by. Default: the scorecard's base rate row, or 1
            if it has none.

    >>> card = [["factor", "class", "weight"], ["sex", "F", 1], ["sex", "M", 2]]
    >>> xlmort.score(card, [["sex"], ["M"], ["F"]]).round(6).tolist()
    [2.0, 1.0]
    """
    card = read_scorecard(scorecard)
    if base_rate is not None and base_rate <= 0:
        what = f"{base_rate:.15g} is not above zero."
        raise XlmortError(what, "Give a rate, or leave it out.", where="base_rate")
    return _of_scorecard(replace(card, base_rate=base_rate or card.base_rate)).beside(
        lives, "score"
    )


class ValidationOptions(ExperienceReading):
    """
    Args:
        groups: Without by: the groups of equal exposure.
        missing: Rows to which the model gives no rate: refuse or omit them.
        level: The confidence of the actual relativity's interval.
    """

    groups: Annotated[int, Whole(2, 100)] = _DECILES
    missing: Literal["refuse", "omit"] = "refuse"
    level: Confidence = 0.95

    def rated_rows(self, risk: RiskModel, table: Table) -> tuple[Observations, FloatArray]:
        response = read_column(table, risk.response)
        response.refuse(response.numbers < 0, "is negative, so it has no relativity. Correct it.")
        exposure = read_column(table, risk.exposure) if risk.exposure else None
        refuse_total_rows(table, response, exposure, risk.columns)
        initial = exposure is not None and self.is_initial
        seen = observe(response, exposure, risk.family, initial=initial)
        faults = Faults(len(table))
        rates = risk.rates(table, faults)
        with table.argument.blamed():
            return validation.rated_rows(seen, response, rates, faults, omit=self.missing == "omit")

    def quantiles(self, seen: Observations, rates: FloatArray) -> dict[str, Classes]:
        numbers = validation.quantile_groups(rates, seen.exposure, self.groups)
        labels = [str(number) for number in range(self.groups + 1)]
        return {"decile" if self.groups == _DECILES else "group": Classes(numbers, labels)}


@formula(Category.EXPERIENCE, f"=MORT_VALIDATE({GLM_EXAMPLE}, Lives)")
def validate(
    model: Annotated[Block | Source, BlockOf("glm", "tree", or_table="Data")],
    data: Source,
    by: Annotated[str | Sequence[str] | None, Words()] = None,
    *,
    options: ValidationOptions,
    draws: Testing,
) -> Report:
    """Predicted against actual relative mortality of held-out lives, by decile or by any column,
    with the Gini coefficient of all the lives.

    Args:
        model: The whole result of `glm()` or `tree()`, or a scorecard.
        data: A header row, then lives with deaths, exposure and the factors.
        by: Columns to group by, or bands such as "band(age, 60, 70)". Default: deciles of the
            predicted rate.

    >>> lives = xlmort.simulated("lives")
    >>> glm = xlmort.glm(lives, "deaths ~ age", test_share=0.3, draw="content")
    >>> xlmort.validate(glm, lives, "sex", test_share=0.3, draw="content")["sex"].tolist()
    ['F', 'M', 'Total']
    """
    risk = _of_block(model) if isinstance(model, Block) else _of_scorecard(read_scorecard(model))
    table = options.where.table(
        data, [risk.response, *filter(None, [risk.exposure]), *risk.columns]
    )
    table = draws.rows(table, model if isinstance(model, Block) else None)
    seen, rates = options.rated_rows(risk, table)
    notes = [*validation.flattery(seen, risk.fitted_to), *seen.notes, *table.notes]
    if risk.is_relative:
        rates, note = validation.scaled_to_actual(rates, seen)
        notes.append(note)

    with blaming("by"):
        factors = _classes(table, by, seen)
    factors = factors or options.quantiles(seen, rates)
    groups, examples = combinations([each.codes for each in factors.values()], len(rates))
    result = validation.Validation.of(groups, seen.response, seen.exposure, rates)
    classes = [
        [*(as_class(x.labels[code]) for code in x.codes[examples]), "Total"]
        for x in factors.values()
    ]
    measures: dict[str, Column] = {
        "rows": result.rows,
        "exposure": result.exposure,
        "actual": result.actual,
        "expected": result.expected,
        "ratio": result.actual / result.expected,
        "predicted_relativity": result.predicted_relativity,
        "actual_relativity": result.actual_relativity,
    }
    if validation.has_interval(risk.family, risk.response):
        measures["lower"], measures["upper"] = result.interval(options.level)
    measures["gini"] = [validation.gini(rates, seen.response, seen.exposure)] * (len(examples) + 1)
    if notes:
        measures["notes"] = in_lines(
            notes
        )  # in a last column, so that the rows stay fit for a chart
    return Report.ragged([*factors, *measures], [*classes, *measures.values()])


def _classes(
    table: Table, by: str | Sequence[str] | None, seen: Observations
) -> dict[str, Classes]:
    """The columns to group by, or none for groups by the predicted rate."""
    only = by if isinstance(by, str) else by[0] if by and len(by) == 1 else ""
    if by is None or (header_key(only) in ("decile", "deciles") and not table.has(only)):
        return {}
    if "(" in only and not table.has(only):
        variables = list(parse_term(only))
    else:
        variables = [Variable(name) for name in column_names(table, by)]
    if any(variable.transform in ("log", "power") for variable in variables):
        raise XlmortError("only classes and bands make groups.", "Write it like band(age, 60, 70).")
    if len({variable.key for variable in variables}) < max(len(variables), 1):
        raise XlmortError(
            "a column is named twice, or none is.", "Name each once, or leave it out for deciles."
        )
    return {
        table.header(each.column): classify(each, read_column(table, each.column).keep(seen.used))
        for each in variables
    }
