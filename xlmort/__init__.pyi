# Generated from xlmort/library: change that, then run `python -m tests.derived`.
# fmt: off
from collections.abc import Mapping, Sequence
from typing import Any, Literal, overload

import pandas as pd

from xlmort.blocks.fitted_model import FittedModel
from xlmort.errors import XlmortError
from xlmort.models.fit import Fit
from xlmort.models.parameters import Parameters
from xlmort.models.specification import Constraint
from xlmort.models.specification import FREE
from xlmort.models.specification import Model
from xlmort.projection.project import ProjectionSettings
from xlmort.projection.time_series import Order
from xlmort.python.describing import describe
from xlmort.python.files import read
from xlmort.python.files import read_all
from xlmort.python.files import simulated
from xlmort.python.types import (Data, ExperienceData, RatesData, ByAge, Numbers, Values, Integer,
    Rate, InterestRates, Span, Words, Integers, Floats, Date, Process, Pairs, Where)
from xlmort.tables.experience import Experience
from xlmort.tables.rates import Rates
from xlmort.version import __version__

__all__ = ["FREE", "Constraint", "Experience", "Fit", "FittedModel", "Model", "Order",
    "ProjectionSettings", "Rates", "XlmortError", "__version__", "describe", "read", "read_all",
    "simulated", "actual_to_expected", "annuity", "arima", "assurance", "backtest", "basis",
    "calibrate", "check", "classify", "close", "coherent", "columns", "commutation", "compare",
    "convert", "crude_rates", "distribution", "ensemble", "experience_from_grids", "expose", "fan",
    "fit", "fitted_rates", "forecast", "get", "glm", "improve", "improvements", "joint", "knn",
    "life_expectancy", "life_table", "load", "longevity", "makeham", "model_risk", "neural",
    "predict", "premium", "profit", "project", "published_table", "q", "ramp", "ratio", "reserve",
    "residuals", "scale", "score", "scorecard", "search_tables", "smooth", "splice", "survival",
    "tree", "tune", "ungroup", "validate", "value", "value_at_risk", "wellness"]

def actual_to_expected(experience: ExperienceData, rates: RatesData, by: Words | None = None, *,
    bands: Integer | Sequence[int] | str | None = None, level: float | None = 0.95,
    probability: float | None = 0.9, tolerance: float | None = 0.05,
    basis: Literal["lives", "amounts"] | None = "lives",
    exposure: Literal["central", "initial"] | None = "central", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> pd.DataFrame: ...
@overload
def annuity(rates: RatesData, age: float | Integer, interest: Rate | pd.DataFrame,
    year: float | Integer | None = None, term: float | Integer | None = None, *,
    timing: Literal["due", "arrears", "continuous"] | None = "due", frequency: Integer |
    Literal["annual", "annually", "yearly", "halfyearly", "semiannual", "semiannually", "quarterly",
    "monthly", "fortnightly", "weekly"] | None = 1,
    method: Literal["udd", "woolhouse"] | None = "udd", defer: float | None = 0.0,
    start_age: float | None = None, guarantee: float | None = 0.0, escalation: Rate | None = 0.0,
    basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> float: ...
@overload
def annuity(rates: RatesData, age: Numbers, interest: InterestRates, year: Numbers | None = None,
    term: Numbers | None = None, *, timing: Literal["due", "arrears", "continuous"] | None = "due",
    frequency: Integer | Literal["annual", "annually", "yearly", "halfyearly", "semiannual",
    "semiannually", "quarterly", "monthly", "fortnightly", "weekly"] | None = 1,
    method: Literal["udd", "woolhouse"] | None = "udd", defer: float | None = 0.0,
    start_age: float | None = None, guarantee: float | None = 0.0, escalation: Rate | None = 0.0,
    basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> Values: ...
def arima(series: Numbers | Data, *, p: Integers | None = (0, 1), d: Integers | None = (0, 1),
    q: Integers | None = (0, 1), horizon: Integer | None = None,
    index: Integer | None = 1) -> pd.DataFrame: ...
@overload
def assurance(rates: RatesData, age: float | Integer, interest: Rate | pd.DataFrame,
    year: float | Integer | None = None, term: float | Integer | None = None, *,
    kind: Literal["death", "endowment", "pure", "term", "whole life"] | None = "death",
    cover: Literal["level", "increasing", "decreasing", "loan"] | None = "level",
    loan_rate: Rate | None = 0.0, timing: Literal["end", "immediate", "continuous"] | None = "end",
    escalation: Rate | None = 0.0, basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> float: ...
@overload
def assurance(rates: RatesData, age: Numbers, interest: InterestRates, year: Numbers | None = None,
    term: Numbers | None = None, *,
    kind: Literal["death", "endowment", "pure", "term", "whole life"] | None = "death",
    cover: Literal["level", "increasing", "decreasing", "loan"] | None = "level",
    loan_rate: Rate | None = 0.0, timing: Literal["end", "immediate", "continuous"] | None = "end",
    escalation: Rate | None = 0.0, basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> Values: ...
def backtest(experience: ExperienceData,
    models: Words | None = ("LC", "CBD", "APC", "RH", "M6", "M7"), ages: Span | None = None,
    years: Span | None = None, *, origins: Integer | None = None, horizon: Integer | None = 10,
    by: Literal["horizon", "model", "origin"] | None = "horizon", level: Rate | None = 0.95,
    drift_uncertainty: bool | None = True, period: Process | Literal["auto"] | None = ...,
    cohort: Process | Literal["auto", "stable"] | None = ...,
    jumpoff: Literal["fitted", "observed"] | None = "fitted",
    lookback: Integer | Literal["all"] | None = "all", link: Literal["log", "logit"] | None = "log",
    clip: Integer | None = None, cohort_loading: Literal[1, "free"] | None = 1,
    constraint: Literal["auto", "usual", "hunt-villegas"] | None = "auto", xc: float | None = None,
    exclude: Integers | None = (), exposure: Literal["central", "initial"] | None = "central",
    long_term_rate: Rate | None = 0.0162, weights: Mapping[int, float] | str | None = None,
    wild_cells: Literal["omit", "keep"] | None = "omit",
    where: Where | None = None) -> pd.DataFrame: ...
def basis(tables: Mapping[str, RatesData]) -> pd.DataFrame: ...
def calibrate(experience: ExperienceData, rates: RatesData, *, level: Rate | None = 0.95,
    basis: Literal["lives", "amounts"] | None = "lives",
    exposure: Literal["central", "initial"] | None = "central", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> pd.DataFrame: ...
def check(rates: RatesData, *, per: Integer | None = None, column: str | None = None,
    where: Where | None = None) -> pd.DataFrame: ...
def classify(data: Data, label: str, rows: Data, *, k: Integer | None = 1,
    features: Words | None = None,
    distance: Literal["euclidean", "cityblock", "cosine", "correlation"] | None = "euclidean",
    missing: Literal["refuse", "omit"] | None = "refuse",
    where: Where | None = None) -> pd.Series[Any]: ...
def close(rates: RatesData, max_age: Integer | None = 120,
    method: Literal["Kannisto", "Coale-Kisker", "Denuit-Goderniaux"] | None = "Kannisto", *,
    from_age: Integer | None = None, fit_ages: Span | None = None, m110: float | None = 1.0,
    omega: Integer | None = 130, per: Integer | None = None, column: str | None = None,
    where: Where | None = None) -> Rates: ...
def coherent(experience: ExperienceData, by: str, ages: Span | None = None,
    years: Span | None = None, *, exclude: Integers | None = (),
    exposure: Literal["central", "initial"] | None = "central",
    where: Where | None = None) -> FittedModel: ...
def columns(records: Data, mapping: Data | None = None, *,
    use: Literal["valuation", "study"] | None = None,
    output: Literal["mapping", "totals", "checks"] | None = "mapping",
    dates: Literal["dmy", "mdy"] | None = None, columns: Pairs | None = None,
    labels: Pairs | None = None, date: Date | None = None, start: Date | None = None,
    end: Date | None = None) -> pd.DataFrame: ...
def commutation(rates: RatesData, interest: InterestRates, age: Integer | None = None,
    year: Integer | None = None, *, radix: float | None = 100000.0,
    basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> pd.DataFrame: ...
def compare(experience: ExperienceData, models: Words | None = ..., ages: Span | None = None,
    years: Span | None = None, *, rank: Literal["aic", "bic"] | None = "aic",
    link: Literal["log", "logit"] | None = "log", clip: Integer | None = 0,
    cohort_loading: Literal[1, "free"] | None = 1,
    constraint: Literal["auto", "usual", "hunt-villegas"] | None = "auto", xc: float | None = None,
    exclude: Integers | None = (), exposure: Literal["central", "initial"] | None = "central",
    where: Where | None = None) -> pd.DataFrame: ...
def convert(rates: RatesData, to: Literal["last", "nearest"], *, per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> Rates: ...
def crude_rates(experience: ExperienceData, *, ages: Span | None = None, years: Span | None = None,
    measure: Literal["q", "m"] | None = "q",
    exposure: Literal["central", "initial"] | None = "central",
    where: Where | None = None) -> pd.DataFrame: ...
def distribution(fit: Fit | FittedModel, quantity: Literal["ex", "annuity"], age: float,
    year: Integer, experience: ExperienceData | None = None, curve: InterestRates | None = None, *,
    quantiles: Floats | None = ..., interest: Rate | None = None, curtate: bool | None = False,
    refits: Integer | None = None, basis: Literal["cohort", "period"] | None = "cohort",
    show: Literal["summary", "paths"] | None = "summary", paths: Integer | None = 1000,
    seed: Integer | None = 1, drift_uncertainty: bool | None = False, exclude: Integers | None = (),
    period: Process | Literal["auto"] | None = ...,
    cohort: Process | Literal["auto", "stable"] | None = ...,
    jumpoff: Literal["fitted", "observed"] | None = "fitted",
    lookback: Integer | Literal["all"] | None = "all",
    unconverged: Literal["refuse", "allow"] | None = "refuse", term: float | None = None,
    timing: Literal["due", "arrears", "continuous"] | None = "due", frequency: Integer |
    Literal["annual", "annually", "yearly", "halfyearly", "semiannual", "semiannually", "quarterly",
    "monthly", "fortnightly", "weekly"] | None = 1,
    method: Literal["udd", "woolhouse"] | None = "udd", defer: float | None = 0.0,
    start_age: float | None = None, guarantee: float | None = 0.0, escalation: Rate | None = 0.0,
    closure: Literal["Kannisto", "Coale-Kisker", "Denuit-Goderniaux"] | None = "Kannisto",
    max_age: Integer | None = 120, from_age: Integer | None = None, fit_ages: Span | None = None,
    m110: float | None = 1.0, omega: Integer | None = 130, group: str | None = None,
    where: Where | None = None) -> pd.DataFrame: ...
def ensemble(experience: ExperienceData, models: Words | None = ..., ages: Span | None = None,
    years: Span | None = None, *, jumpoff: Literal["fitted", "observed"] |
    Sequence[Literal["fitted", "observed"]] | str | None = ("fitted", "observed"), lookback: Integer
    | Literal["all"] | Sequence[int | Literal["all"]] | str | None = ("all", 20),
    origins: Integer | None = 20, horizon: Integer | None = 15, clip: Integer | None = 3,
    link: Literal["log", "logit"] | None = "log", cohort_loading: Literal[1, "free"] | None = 1,
    constraint: Literal["auto", "usual", "hunt-villegas"] | None = "auto", xc: float | None = None,
    exclude: Integers | None = (), exposure: Literal["central", "initial"] | None = "central",
    where: Where | None = None) -> FittedModel: ...
def experience_from_grids(deaths: Data, exposures: Data) -> pd.DataFrame: ...
def expose(policies: Data, by: Words | None = None, mapping: Data | None = None, *,
    start: Date | None = None, end: Date | None = None,
    impossible: Literal["refuse", "list", "skip"] | None = "refuse",
    death_status: Words | None = None, dates: Literal["dmy", "mdy"] | None = None,
    columns: Pairs | None = None, labels: Pairs | None = None,
    output: Literal["experience", "notes"] | None = "experience",
    where: Where | None = None) -> pd.DataFrame: ...
def fan(fit: Fit | FittedModel,
    quantity: Literal["kappa", "gamma", "q", "m", "ex", "kappa1", "kappa2", "kappa3"],
    horizon: Integer, age: Integer | None = None, *, levels: Floats | None = (0.9, 0.95, 0.99),
    index: Integer | None = 1, history: bool | None = False, paths: Integer | None = 1000,
    seed: Integer | None = 1, drift_uncertainty: bool | None = False, exclude: Integers | None = (),
    period: Process | Literal["auto"] | None = ...,
    cohort: Process | Literal["auto", "stable"] | None = ...,
    jumpoff: Literal["fitted", "observed"] | None = "fitted",
    lookback: Integer | Literal["all"] | None = "all",
    unconverged: Literal["refuse", "allow"] | None = "refuse",
    group: str | None = None) -> pd.DataFrame: ...
@overload
def fit(experience: ExperienceData | RatesData, model: Literal["APCI"], *, ages: Span | None = None,  # type: ignore[overload-overlap]
    years: Span | None = None, link: Literal["log", "logit"] | None = "log",
    clip: Integer | None = 0, cohort_loading: Literal[1, "free"] | None = 1,
    constraint: Literal["auto", "usual", "hunt-villegas"] | None = "auto", xc: float | None = None,
    exclude: Integers | None = (), exposure: Literal["central", "initial"] | None = "central",
    s_alpha: float | None = 7.0, s_beta: float | None = 9.0, s_kappa: float | None = 7.0,
    s_gamma: float | None = 7.0, weights: Mapping[int, float] | str | None = None,
    per: Integer | None = None, column: str | None = None, start: Parameters | None = None,
    where: Where | None = None) -> FittedModel: ...
@overload
def fit(experience: ExperienceData | RatesData, model: Model | str | None = "LC", *,
    ages: Span | None = None, years: Span | None = None,
    link: Literal["log", "logit"] | None = "log", clip: Integer | None = 0,
    cohort_loading: Literal[1, "free"] | None = 1,
    constraint: Literal["auto", "usual", "hunt-villegas"] | None = "auto", xc: float | None = None,
    exclude: Integers | None = (), exposure: Literal["central", "initial"] | None = "central",
    s_alpha: float | None = 7.0, s_beta: float | None = 9.0, s_kappa: float | None = 7.0,
    s_gamma: float | None = 7.0, weights: Mapping[int, float] | str | None = None,
    per: Integer | None = None, column: str | None = None, start: Parameters | None = None,
    where: Where | None = None) -> Fit: ...
def fitted_rates(fit: Fit | FittedModel, *, group: str | None = None,
    unconverged: Literal["refuse", "allow"] | None = "refuse") -> Rates: ...
def forecast(experience: ExperienceData, ages: Span | None = None, years: Span | None = None, *,
    long_term_rate: Rate | None = 0.0162, weights: Mapping[int, float] | str | None = None,
    wild_cells: Literal["omit", "keep"] | None = "omit", exclude: Integers | None = (),
    exposure: Literal["central", "initial"] | None = "central",
    priors: float | Sequence[float] | str | None = None,
    where: Where | None = None) -> FittedModel: ...
def get(block: Fit | FittedModel, item: str) -> Any: ...
def glm(data: Data, formula: str | Data, *, family: Literal["quasipoisson", "poisson", "binomial",
    "gamma", "gaussian", "inverse gaussian"] | None = "quasipoisson", link: Literal["log", "logit",
    "probit", "identity", "sqrt", "inverse", "inverse square"] | None = None,
    base: Pairs | Sequence[str] | None = None, level: float | None = 0.95,
    folds: Integer | None = 0, offset: str | None = None,
    exposure: Literal["central", "initial"] | None = "central", test_share: float | None = None,
    seed: Integer | None = 1, draw: Literal["position", "content"] | None = "position",
    where: Where | None = None) -> FittedModel: ...
def improve(rates: RatesData, base_year: Integer, scale: Rate | ByAge, to_year: Integer, *,
    selected: Integer | Literal["ultimate"] | None = None, per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> Rates: ...
def improvements(fit: Fit | FittedModel, horizon: Integer, *, exclude: Integers | None = (),
    period: Process | Literal["auto"] | None = ...,
    cohort: Process | Literal["auto", "stable"] | None = ...,
    jumpoff: Literal["fitted", "observed"] | None = "fitted",
    lookback: Integer | Literal["all"] | None = "all",
    unconverged: Literal["refuse", "allow"] | None = "refuse", history: bool | None = False,
    group: str | None = None) -> pd.DataFrame: ...
@overload
def joint(rates: RatesData, age: float | Integer, other_rates: RatesData,
    other_age: float | Integer, interest: Rate | pd.DataFrame, year: float | Integer | None = None,
    *, status: Literal["joint", "last", "reversionary"] | None = "joint",
    benefit: Literal["annuity", "assurance"] | None = "annuity", term: float | None = None,
    timing: Literal["due", "arrears", "continuous", "end", "immediate"] | None = None, frequency:
    Integer | Literal["annual", "annually", "yearly", "halfyearly", "semiannual", "semiannually",
    "quarterly", "monthly", "fortnightly", "weekly"] | None = 1,
    method: Literal["udd", "woolhouse"] | None = "udd", defer: float | None = 0.0,
    start_age: float | None = None, guarantee: float | None = 0.0, escalation: Rate | None = 0.0,
    kind: Literal["death", "endowment", "pure", "term", "whole life"] | None = "death",
    cover: Literal["level", "increasing", "decreasing", "loan"] | None = "level",
    loan_rate: Rate | None = 0.0, basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> float: ...
@overload
def joint(rates: RatesData, age: Numbers, other_rates: RatesData, other_age: Numbers,
    interest: InterestRates, year: Numbers | None = None, *,
    status: Literal["joint", "last", "reversionary"] | None = "joint",
    benefit: Literal["annuity", "assurance"] | None = "annuity", term: float | None = None,
    timing: Literal["due", "arrears", "continuous", "end", "immediate"] | None = None, frequency:
    Integer | Literal["annual", "annually", "yearly", "halfyearly", "semiannual", "semiannually",
    "quarterly", "monthly", "fortnightly", "weekly"] | None = 1,
    method: Literal["udd", "woolhouse"] | None = "udd", defer: float | None = 0.0,
    start_age: float | None = None, guarantee: float | None = 0.0, escalation: Rate | None = 0.0,
    kind: Literal["death", "endowment", "pure", "term", "whole life"] | None = "death",
    cover: Literal["level", "increasing", "decreasing", "loan"] | None = "level",
    loan_rate: Rate | None = 0.0, basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> Values: ...
def knn(data: Data, label: str, features: Words, *,
    k: Integers | None = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10),
    distance: Literal["euclidean", "cityblock", "cosine", "correlation"] | None = "euclidean",
    split: Literal["random", "year"] | None = None, test: Integers | None = None,
    test_share: float | None = 0.3333333333333333, seed: Integer | None = 1,
    draw: Literal["position", "content"] | None = "position",
    scale: Literal["training", "all"] | None = "training",
    missing: Literal["refuse", "omit"] | None = "refuse",
    where: Where | None = None) -> FittedModel: ...
@overload
def life_expectancy(rates: RatesData, age: float | Integer, year: float | Integer | None = None, *,
    curtate: bool | None = False, basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> float: ...
@overload
def life_expectancy(rates: RatesData, age: Numbers, year: Numbers | None = None, *,
    curtate: bool | None = False, basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> Values: ...
def life_table(rates: RatesData, age: Integer | None = None, year: Integer | None = None, *,
    radix: float | None = 100000.0, basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> pd.DataFrame: ...
def load(rates: RatesData, loading: ByAge, wellness: ByAge | None = None, *,
    per: Integer | None = None, column: str | None = None, where: Where | None = None) -> Rates: ...
def longevity(policies: Data, rates: RatesData, interest: InterestRates,
    forecast: Fit | FittedModel, female_forecast: Fit | FittedModel | None = None,
    year: Integer | None = None, mapping: Data | None = None, *,
    quantiles: Floats | None = (0.005, 0.05, 0.5, 0.95, 0.995),
    show: Literal["summary", "paths"] | None = "summary", paths: Integer | None = 1000,
    seed: Integer | None = 1, drift_uncertainty: bool | None = False, exclude: Integers | None = (),
    period: Process | Literal["auto"] | None = ...,
    cohort: Process | Literal["auto", "stable"] | None = ...,
    jumpoff: Literal["fitted", "observed"] | None = "fitted",
    lookback: Integer | Literal["all"] | None = "all",
    unconverged: Literal["refuse", "allow"] | None = "refuse", group: str | None = None,
    date: Date | None = None, assume: Pairs | None = None, age_gap: float | None = None,
    spouse_from: Literal["start", "death"] | None = "start", lapse: Rate | None = 0.0,
    expense: float | None = 0.0, expense_inflation: Rate | None = 0.0,
    timing: Literal["due", "arrears"] | None = "due",
    claims: Literal["end", "immediate"] | None = "end",
    duration: Integer | Literal["ultimate"] | None = None,
    basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, dates: Literal["dmy", "mdy"] | None = None,
    columns: Pairs | None = None, labels: Pairs | None = None,
    where: Where | None = None) -> pd.DataFrame: ...
def makeham(a: float, b: float, c: float) -> Rates: ...
def model_risk(experience: ExperienceData, age: float, interest: InterestRates,
    models: Words | None = ..., ages: Span | None = None, years: Span | None = None, *,
    start: Integer | None = None, origins: Integer | None = None, horizon: Integer | None = 10,
    term: float | None = None, timing: Literal["due", "arrears", "continuous"] | None = "due",
    frequency: Integer | Literal["annual", "annually", "yearly", "halfyearly", "semiannual",
    "semiannually", "quarterly", "monthly", "fortnightly", "weekly"] | None = 1,
    method: Literal["udd", "woolhouse"] | None = "udd", defer: float | None = 0.0,
    start_age: float | None = None, guarantee: float | None = 0.0, escalation: Rate | None = 0.0,
    closure: Literal["Kannisto", "Coale-Kisker", "Denuit-Goderniaux"] | None = "Kannisto",
    max_age: Integer | None = 120, from_age: Integer | None = None, fit_ages: Span | None = None,
    m110: float | None = 1.0, omega: Integer | None = 130, clip: Integer | None = 3,
    link: Literal["log", "logit"] | None = "log", cohort_loading: Literal[1, "free"] | None = 1,
    constraint: Literal["auto", "usual", "hunt-villegas"] | None = "auto", xc: float | None = None,
    exclude: Integers | None = (), exposure: Literal["central", "initial"] | None = "central",
    long_term_rate: Rate | None = 0.0162, weights: Mapping[int, float] | str | None = None,
    wild_cells: Literal["omit", "keep"] | None = "omit",
    where: Where | None = None) -> pd.DataFrame: ...
def neural(experience: ExperienceData, ages: Span | None = None, *, fit: Integers | None = None,
    validation: Integers | None = None, test: Integers | None = None, units: Integer | None = 16,
    epochs: Integer | None = 200, networks: Integer | None = 1, seed: Integer | None = 1,
    exposure: Literal["central", "initial"] | None = "central",
    where: Where | None = None) -> FittedModel: ...
def predict(model: FittedModel, rows: Data) -> pd.Series[Any]: ...
@overload
def premium(rates: RatesData, age: float | Integer, interest: Rate | pd.DataFrame,
    year: float | Integer | None = None, term: float | Integer | None = None, *, frequency: Integer
    | Literal["annual", "annually", "yearly", "halfyearly", "semiannual", "semiannually",
    "quarterly", "monthly", "fortnightly", "weekly"] | None = 1,
    method: Literal["udd", "woolhouse"] | None = "udd", margin: Rate | None = 0.0,
    sum_assured: float | None = 1.0, pay_years: float | None = None,
    initial_expense: float | None = 0.0, renewal_expense: float | None = 0.0,
    expense_inflation: Rate | None = 0.0, commission: Rate | None = 0.0,
    initial_commission: Rate | None = None,
    kind: Literal["death", "endowment", "pure", "term", "whole life"] | None = "death",
    cover: Literal["level", "increasing", "decreasing", "loan"] | None = "level",
    loan_rate: Rate | None = 0.0, timing: Literal["end", "immediate", "continuous"] | None = "end",
    escalation: Rate | None = 0.0, basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> float: ...
@overload
def premium(rates: RatesData, age: Numbers, interest: InterestRates, year: Numbers | None = None,
    term: Numbers | None = None, *, frequency: Integer | Literal["annual", "annually", "yearly",
    "halfyearly", "semiannual", "semiannually", "quarterly", "monthly", "fortnightly", "weekly"] |
    None = 1, method: Literal["udd", "woolhouse"] | None = "udd", margin: Rate | None = 0.0,
    sum_assured: float | None = 1.0, pay_years: float | None = None,
    initial_expense: float | None = 0.0, renewal_expense: float | None = 0.0,
    expense_inflation: Rate | None = 0.0, commission: Rate | None = 0.0,
    initial_commission: Rate | None = None,
    kind: Literal["death", "endowment", "pure", "term", "whole life"] | None = "death",
    cover: Literal["level", "increasing", "decreasing", "loan"] | None = "level",
    loan_rate: Rate | None = 0.0, timing: Literal["end", "immediate", "continuous"] | None = "end",
    escalation: Rate | None = 0.0, basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> Values: ...
def profit(rates: RatesData, age: float, interest: InterestRates, year: Integer | None = None,
    term: float | None = None, *, output: Literal["summary", "years"] | None = "summary",
    premium: float | None = None, target: Rate | None = 0.0, discount: Rate | None = None,
    lapse: float | Sequence[float] | str | None = (0.0,),
    surrender: float | Sequence[float] | str | None = (0.0,),
    reserves: float | Sequence[float] | str | Literal["net", "none"] | None = "net",
    reserve_interest: Rate | None = None, reserve_loading: float | None = 1.0,
    outlay: Literal["year", "issue"] | None = "year", sum_assured: float | None = 1.0,
    pay_years: float | None = None, initial_expense: float | None = 0.0,
    renewal_expense: float | None = 0.0, expense_inflation: Rate | None = 0.0,
    commission: Rate | None = 0.0, initial_commission: Rate | None = None,
    kind: Literal["death", "endowment", "pure", "term", "whole life"] | None = "death",
    cover: Literal["level", "increasing", "decreasing", "loan"] | None = "level",
    loan_rate: Rate | None = 0.0, timing: Literal["end", "immediate", "continuous"] | None = "end",
    escalation: Rate | None = 0.0, basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> pd.DataFrame: ...
def project(fit: Fit | FittedModel, horizon: Integer, settings: ProjectionSettings | None = ..., *,
    exclude: Integers | None = (), period: Process | Literal["auto"] | None = ...,
    cohort: Process | Literal["auto", "stable"] | None = ...,
    jumpoff: Literal["fitted", "observed"] | None = "fitted",
    lookback: Integer | Literal["all"] | None = "all",
    unconverged: Literal["refuse", "allow"] | None = "refuse", history: bool | None = False,
    group: str | None = None) -> Rates: ...
def published_table(id: Integer | str, *, item: Literal["rates", "description"] | None = "rates",
    part: Integer | None = None) -> pd.DataFrame: ...
@overload
def q(rates: RatesData, age: float | Integer, year: float | Integer | None = None, *,
    measure: Literal["q", "m"] | None = "q", basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> float: ...
@overload
def q(rates: RatesData, age: Numbers, year: Numbers | None = None, *,
    measure: Literal["q", "m"] | None = "q", basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> Values: ...
def ramp(from_age: Integer, from_factor: float, step: float, cap: float) -> pd.DataFrame: ...
def ratio(glm: FittedModel, term: str, item: Literal["ratio", "lower", "upper", "estimate", "se", "p _value"] | None = "ratio") -> float: ...
@overload
def reserve(rates: RatesData, age: float | Integer, interest: Rate | pd.DataFrame,
    duration: float | Integer, year: float | Integer | None = None,
    term: float | Integer | None = None, *, premium: float | None = None, frequency: Integer |
    Literal["annual", "annually", "yearly", "halfyearly", "semiannual", "semiannually", "quarterly",
    "monthly", "fortnightly", "weekly"] | None = 1,
    method: Literal["udd", "woolhouse"] | None = "udd", margin: Rate | None = 0.0,
    sum_assured: float | None = 1.0, pay_years: float | None = None,
    initial_expense: float | None = 0.0, renewal_expense: float | None = 0.0,
    expense_inflation: Rate | None = 0.0, commission: Rate | None = 0.0,
    initial_commission: Rate | None = None,
    kind: Literal["death", "endowment", "pure", "term", "whole life"] | None = "death",
    cover: Literal["level", "increasing", "decreasing", "loan"] | None = "level",
    loan_rate: Rate | None = 0.0, timing: Literal["end", "immediate", "continuous"] | None = "end",
    escalation: Rate | None = 0.0, basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    select_duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> float: ...
@overload
def reserve(rates: RatesData, age: Numbers, interest: InterestRates, duration: Numbers,
    year: Numbers | None = None, term: Numbers | None = None, *, premium: float | None = None,
    frequency: Integer | Literal["annual", "annually", "yearly", "halfyearly", "semiannual",
    "semiannually", "quarterly", "monthly", "fortnightly", "weekly"] | None = 1,
    method: Literal["udd", "woolhouse"] | None = "udd", margin: Rate | None = 0.0,
    sum_assured: float | None = 1.0, pay_years: float | None = None,
    initial_expense: float | None = 0.0, renewal_expense: float | None = 0.0,
    expense_inflation: Rate | None = 0.0, commission: Rate | None = 0.0,
    initial_commission: Rate | None = None,
    kind: Literal["death", "endowment", "pure", "term", "whole life"] | None = "death",
    cover: Literal["level", "increasing", "decreasing", "loan"] | None = "level",
    loan_rate: Rate | None = 0.0, timing: Literal["end", "immediate", "continuous"] | None = "end",
    escalation: Rate | None = 0.0, basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    select_duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> Values: ...
def residuals(fit: Fit | FittedModel, experience: ExperienceData, *,
    by: Literal["grid", "age", "year", "cohort", "cell"] | None = "grid",
    where: Where | None = None) -> pd.DataFrame: ...
def scale(fit: Fit | FittedModel | RatesData, long_term_rate: Rate | ByAge, *,
    method: Literal["parts", "rpec"] | None = None, convergence: Integer | None = None,
    cohort_convergence: Integer | None = 20, taper: Span | None = (85, 110),
    from_year: Integer | None = None, lookback: Integer | None = 10, smoothing: Integer | None = 9,
    unconverged: Literal["refuse", "allow"] | None = "refuse", column: str | None = None,
    where: Where | None = None) -> pd.DataFrame: ...
def score(scorecard: Data, lives: Data, base_rate: float | None = None) -> pd.Series[Any]: ...
def scorecard(glm: FittedModel) -> pd.DataFrame: ...
def search_tables(words: Words) -> pd.DataFrame: ...
def smooth(experience: ExperienceData, method: Literal["loess", "whittaker"] | None = "loess", *,
    span: float | None = 0.45, degree: Integer | None = 2, order: Integer | None = 2,
    lambda_: float | None = None, dimensions: Integer | None = 1, lambda_year: float | None = None,
    scale: Literal["log", "rate"] | None = "log",
    weights: Literal["exposure", "none"] | None = "exposure",
    output: Literal["experience", "tests", "notes"] | None = "experience", by: Words | None = None,
    pool: bool | None = False, exposure: Literal["central", "initial"] | None = "central",
    where: Where | None = None) -> pd.DataFrame: ...
def splice(rates: RatesData, older_rates: RatesData, from_age: Integer, *,
    selected: Integer | Literal["ultimate"] | None = None, per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> Rates: ...
@overload
def survival(rates: RatesData, age: float | Integer, term: float | Integer,
    year: float | Integer | None = None, *, basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> float: ...
@overload
def survival(rates: RatesData, age: Numbers, term: Numbers, year: Numbers | None = None, *,
    basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    duration: Integer | Literal["ultimate"] | None = 0,
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, where: Where | None = None) -> Values: ...
def tree(data: Data, factors: Words, *, method: Literal["cart", "chaid"] | None = "cart",
    depth: Integer | None = None, min_deaths: float | None = 10.0, nominal: Words | None = None,
    ordinal: Mapping[str, Sequence[str]] | Words | None = None, alpha: float | None = 0.05,
    prune: Literal["1se", "min", "none"] | None = "1se", folds: Integer | None = 5,
    merge: float | None = 0.05, dispersion: float | None = 1.0, test_share: float | None = None,
    seed: Integer | None = 1, draw: Literal["position", "content"] | None = "position",
    exposure: Literal["central", "initial"] | None = "central",
    where: Where | None = None) -> FittedModel: ...
def tune(experience: ExperienceData, method: Literal["loess", "whittaker"] | None = "loess", *,
    span: float | Sequence[float] | str | None = (0.2, 0.3, 0.45, 0.6, 0.75, 0.9),
    degree: Integers | None = (1, 2), lambda_: float | Sequence[float] | str | None = ...,
    order: Integers | None = (2, 3), scale: Literal["log", "rate"] | None = "log",
    weights: Literal["exposure", "none"] | None = "exposure", holdout: Integers | None = None,
    criterion: Literal["rmse", "deviance"] | None = "rmse", guard: bool | None = False,
    by: Words | None = None, pool: bool | None = False,
    exposure: Literal["central", "initial"] | None = "central",
    where: Where | None = None) -> pd.DataFrame: ...
def ungroup(experience: ExperienceData | RatesData, *, last_age: Integer | None = None,
    cohorts: bool | None = True, output: Literal["experience", "notes"] | None = "experience",
    q_for: Literal["band", "year"] | None = None, measure: Literal["q", "m"] | None = "q",
    per: Integer | None = None, column: str | None = None,
    where: Where | None = None) -> pd.DataFrame: ...
def validate(model: FittedModel | Data, data: Data, by: Words | None = None, *,
    groups: Integer | None = 10, missing: Literal["refuse", "omit"] | None = "refuse",
    level: float | None = 0.95, exposure: Literal["central", "initial"] | None = "central",
    test_share: float | None = None, seed: Integer | None = 1,
    draw: Literal["position", "content"] | None = "position",
    where: Where | None = None) -> pd.DataFrame: ...
def value(policies: Data, rates: RatesData, interest: InterestRates, year: Integer | None = None,
    mapping: Data | None = None, *,
    output: Literal["policies", "totals", "cashflows", "notes"] | None = None,
    by: Words | None = None, sensitivity: bool | None = False,
    stress: Literal["longevity", "mortality", "catastrophe"] | None = None,
    stress_on: Literal["rising", "all"] | None = "rising", wellness: float | None = None,
    wellness_cost: float | None = 0.0, date: Date | None = None, assume: Pairs | None = None,
    age_gap: float | None = None, spouse_from: Literal["start", "death"] | None = "start",
    lapse: Rate | None = 0.0, expense: float | None = 0.0, expense_inflation: Rate | None = 0.0,
    timing: Literal["due", "arrears"] | None = "due",
    claims: Literal["end", "immediate"] | None = "end",
    duration: Integer | Literal["ultimate"] | None = None,
    basis: Literal["cohort", "period"] | None = "cohort",
    beyond: Literal["refuse", "hold"] | None = "refuse",
    fractional: Literal["udd", "constant", "balducci"] | None = "udd", per: Integer | None = None,
    column: str | None = None, dates: Literal["dmy", "mdy"] | None = None,
    columns: Pairs | None = None, labels: Pairs | None = None,
    where: Where | None = None) -> pd.DataFrame: ...
def value_at_risk(fit: Fit | FittedModel, experience: ExperienceData, age: float,
    interest: InterestRates, *, level: Rate | None = 0.995, stress: Rate | None = 0.2,
    show: Literal["summary", "paths"] | None = "summary", paths: Integer | None = 1000,
    seed: Integer | None = 1, drift_uncertainty: bool | None = False, exclude: Integers | None = (),
    period: Process | Literal["auto"] | None = ...,
    cohort: Process | Literal["auto", "stable"] | None = ...,
    jumpoff: Literal["fitted", "observed"] | None = "fitted",
    lookback: Integer | Literal["all"] | None = "all",
    unconverged: Literal["refuse", "allow"] | None = "refuse", term: float | None = None,
    timing: Literal["due", "arrears", "continuous"] | None = "due", frequency: Integer |
    Literal["annual", "annually", "yearly", "halfyearly", "semiannual", "semiannually", "quarterly",
    "monthly", "fortnightly", "weekly"] | None = 1,
    method: Literal["udd", "woolhouse"] | None = "udd", defer: float | None = 0.0,
    start_age: float | None = None, guarantee: float | None = 0.0, escalation: Rate | None = 0.0,
    closure: Literal["Kannisto", "Coale-Kisker", "Denuit-Goderniaux"] | None = "Kannisto",
    max_age: Integer | None = 120, from_age: Integer | None = None, fit_ages: Span | None = None,
    m110: float | None = 1.0, omega: Integer | None = 130,
    where: Where | None = None) -> pd.DataFrame: ...
def wellness(programmes: Data | Rate, *, point: Literal["mid", "low", "high"] | None = "mid",
    where: Where | None = None) -> float: ...
