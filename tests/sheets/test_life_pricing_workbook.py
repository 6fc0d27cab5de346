"""The life pricing workbook, against its generator's true rates and sums done by hand."""

import math

import pytest

from tests.shared import at, records
from tests.sheets.shipped import built_template
from xlmort.calculator.access import get_values, set_input
from xlmort.calculator.calculation import calculate
from xlmort.calculator.loading import load_book
from xlmort.calculator.reporting import error_report
from xlmort.errors import XlmortError
from xlmort.excel import call
from xlmort.experience.simulated_population import simulated_population
from xlmort.experience.simulated_portfolio import SMOKER_RATIO, simulate_portfolio, true_rate
from xlmort.sheets.file_writer import xlsx_bytes
from xlmort.sheets.templates import portfolio, template_workbook
from xlmort.tables.files import FileTable


def reader(book):
    def read(name):
        rows = get_values(book, name)
        return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows

    return read


@pytest.fixture(scope="module")
def shipped():
    return reader(built_template("life-pricing")[1].book)


def path(rates, age, year, factor=lambda age: 1):
    """The q of one life, year by year, ending with 1. The last year's rates hold."""
    years = {x: min(year + x - age, rates[0][-1]) for x in range(age, 120)}
    loaded = [min(1, factor(x) * at(rates, x, when)) for x, when in years.items()]
    return [*loaded, 1]


def present_values(rates, interest, term=None, inflation=0.02):
    """Of 1 on death, of 1 a year in advance, and of a yearly amount that inflates."""
    assurance = annuity = inflating = 0
    alive = 1
    for time, q in enumerate(rates[:term]):
        now = alive / (1 + interest) ** time
        assurance += now * q / (1 + interest)
        annuity += now
        inflating += now * (1 + inflation) ** time
        alive *= 1 - q
    return assurance, annuity, inflating


def term_premium(rates, interest, amount=250_000, term=20):
    assurance, annuity, inflating = present_values(rates, interest, term)
    kept = annuity * (1 - 0.05 - 0.025) - (0.5 - 0.025)
    return (amount * assurance + 300 + 40 * (inflating - 1)) / kept


def worth(rates, factor, cost, interest, amount=250_000, term=None, premium=0):
    before = present_values(rates, interest, term)
    after = present_values([q * factor if q < 1 else 1 for q in rates], interest, term)
    claims, premiums, expenses = (new - old for new, old in zip(after, before, strict=True))
    return 0.975 * premium * premiums - amount * claims - 40 * expenses - cost * after[2]


@pytest.mark.slow
def test_the_estimates_are_near_the_truth(shipped):
    assert shipped("SmokerLower") < SMOKER_RATIO < shipped("SmokerUpper")
    assert shipped("SmokerRatio") == pytest.approx(SMOKER_RATIO, rel=0.1)
    assert shipped("ImprovementLower") < 0.015 < shipped("ImprovementUpper")
    assert shipped("MaleModel") == shipped("FemaleModel") == "CBD", "the truth is Gompertz"
    for name in ("MaleRates", "FemaleRates"):
        for age in (60, 70, 80):
            truth = true_rate(age, 2025, name == "MaleRates", smoker=False)
            assert at(shipped(name), age, 2025) == pytest.approx(truth, rel=0.2), (name, age)
    truth = [1 - math.exp(-true_rate(50 + t, 2025 + t, True, False)) for t in range(20)]
    assert shipped("TermPremium") == pytest.approx(term_premium(truth, 0.04), rel=0.1)


@pytest.mark.slow
def test_a_smoker_is_priced_on_the_measured_ratio(shipped):
    assert shipped("LoadingWarning") == shipped("SelectionWarning") == "OK"
    book = load_book(built_template("life-pricing")[1].package)
    set_input(book, "Smoker", "yes")
    calculate(book)
    truth = [1 - math.exp(-true_rate(50 + t, 2025 + t, True, True)) for t in range(20)]
    assert reader(book)("TermPremium") == pytest.approx(term_premium(truth, 0.04), rel=0.1)
    set_input(book, "LoadingKind", "ramp")
    set_input(book, "RampStep", 0.01)
    calculate(book)
    assert warnings(book)["Smoker loading"] != "OK"


def warnings(book):
    return {row[4]: row[5] for row in reader(book)("About!A1:F60")}


@pytest.mark.slow
def test_selection_is_warned_of():
    (file,) = own_file(30_000)
    header, *rows = file.rows
    issued, died = header.index("Issue.year"), header.index("Year.of.Death")
    early = [n for n, row in enumerate(rows) if row[died] != "NA" and row[died] - row[issued] < 6]
    screened = set(early) - set(early[::3])
    kept = [header, *(row for n, row in enumerate(rows) if n not in screened)]
    tables = [FileTable("own", "table", kept, "own.csv")]
    book = load_book(xlsx_bytes(template_workbook("life-pricing", tables)))
    calculate(book)
    assert reader(book)("DurationRise") > 0.005
    assert warnings(book)["Selection"] != "OK"


@pytest.mark.slow
def test_every_death_is_counted(shipped):
    deaths = sum(row["Year.of.Death"] is not None for row in records(shipped("Policies")))
    assert shipped("Actual") == deaths > 2000


@pytest.mark.slow
def test_the_assumed_trend_starts_from_the_mean_of_nine_fitted_years(shipped):
    fitted = call("MORT_FITTED", shipped("FemaleFit"))
    mean = math.prod(at(fitted, 70, year) for year in range(2016, 2025)) ** (1 / 9)
    assert at(shipped("FemaleRates"), 70, 2030) == pytest.approx(mean * 0.985**10)
    old = shipped("FemaleRates")
    assert at(old, 100, 2031) / at(old, 100, 2030) == pytest.approx(1 - 0.015 * 10 / 25)
    assert shipped("FastestFall") == pytest.approx(0.015)
    assert shipped("SlowestFall") == pytest.approx(0.015 * (110 - 89) / 25)
    assert shipped("ProjectionNote").startswith("By age and sex, the projection improves by 1.3%")


@pytest.mark.slow
def test_prices_reserves_and_values_follow_the_inputs():
    book = load_book(built_template("life-pricing")[1].package)
    inputs = {"Sex": "female", "Smoker": "yes", "IssueAge": 42, "IssueYear": 2027, "Point": "high"}
    inputs |= {"Interest": 0.03, "SumAssured": 100_000, "PolicyTerm": 25, "CapItem": "upper"}
    inputs |= {"TrendKind": "model", "MaleChoice": "M6", "LoadingKind": "ramp"}
    for name, value in inputs.items():
        set_input(book, name, value)
    calculate(book)
    assert error_report(book) == ""
    read = reader(book)
    assert read("MaleRates")[0][-1] == 2044
    assert "Do not price on this projection" in str(read("About!A1:A40"))
    cap = read("SmokerUpper")
    plain = path(read("FemaleRates"), 42, 2027)
    smoker = path(read("FemaleRates"), 42, 2027, lambda x: min(cap, 1.3 + 0.05 * (x - 26)))

    premium = term_premium(smoker, 0.03, 100_000, 25)
    assert read("Headline_TermPremium") == pytest.approx(premium)
    assurance, _, inflating = present_values(smoker, 0.03)
    single = (100_000 * assurance + 300 + 40 * (inflating - 1)) / (1 - 0.03 - 0.05)
    assert read("WholeLifePremium") == pytest.approx(single)
    assurance, annuity, _ = present_values(smoker[10:], 0.03, 15)
    reserve = 100_000 * assurance - read("TermNetPremium") * annuity
    assert read("TermReserves_net")[10] == [pytest.approx(reserve)]
    whole_life = 100_000 * present_values(smoker[10:], 0.03)[0]
    assert read("WholeLifeReserves_net")[9] == [pytest.approx(whole_life)]

    factor = (1 - 0.4 * 0.10) * (1 - 0.3 * 0.06) * (1 - 0.2 * 0.04)
    cost = 0.4 * 90 + 0.3 * 100 + 0.2 * 40
    for_smokers = factor * (1 - 0.15 * 0.3), cost + 0.15 * 250
    assert read("WholeLifeNonSmokerValue") == pytest.approx(worth(plain, factor, cost, 0.03, 1e5))
    value = worth(smoker, *for_smokers, 0.03, 1e5, 25, premium)
    assert read("TermSmokerValue") == pytest.approx(value)

    outcomes = {row[0]: row for row in read("Outcomes")}
    heavier = [min(1, 1.15 * q) for q in smoker]
    _, stressed, change, *_, stressed_value = outcomes["Mortality heavier"]
    assert stressed == pytest.approx(term_premium(heavier, 0.03, 1e5, 25))
    assert change == pytest.approx(stressed / premium - 1)
    assert stressed_value == pytest.approx(worth(heavier, *for_smokers, 0.03, 1e5, 25, premium))
    assert outcomes["Interest lower"][1] == pytest.approx(term_premium(smoker, 0.02, 1e5, 25))
    halved = worth(smoker, (1 + for_smokers[0]) / 2, for_smokers[1], 0.03, 1e5, 25, premium)
    assert outcomes["Programmes weaker"][-1] == pytest.approx(halved)


def own_file(policies, spellings=(), without=()):
    header, *rows = simulate_portfolio(policies, seed=7).rows()
    kept = [place for place, name in enumerate(header) if name not in without]
    cells = [[dict(spellings).get(row[n], row[n]) for n in kept] for row in (header, *rows)]
    return [FileTable("own", "table", cells, "own.csv")]


@pytest.mark.slow
def test_a_large_file_in_other_words_is_summarised_and_priced(monkeypatch):
    monkeypatch.setattr(portfolio, "_MOST_POLICIES", 10_000)
    words = {"Sex": "Gender", "M": "Male", "F": "Female", "Smoker.Status": "Tobacco use"}
    tables = own_file(30_000, words | {"S": "Smoker", "NS": "Non smoker"})
    book = load_book(xlsx_bytes(template_workbook("life-pricing", tables)))
    calculate(book)
    assert error_report(book) == ""
    read = reader(book)
    experience = call("MORT_EXPOSE", own_file(30_000)[0].rows, "Sex Smoker.Status")
    model = call("MORT_GLM", experience, "deaths ~ age + year + Sex + Smoker.Status")
    assert read("SmokerRatio") == pytest.approx(call("MORT_RATIO", model, "Smoker.Status=S"))
    assert "only their exposure" in str(read("About!A1:G60"))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (own_file(300), "too few deaths"),
        (own_file(300, without=["Smoker.Status"]), "the word smoker"),
        (own_file(300, {"S": "A", "NS": "B"}), "Write them as S and NS"),
        (own_file(300, {"M": "1", "F": "2"}), "both M and F"),
        (own_file(300, without=["Issue.age"]), "Policies need columns"),
        (own_file(300) * 2, "Give one"),
    ],
)
def test_data_that_will_not_do_is_refused(tables, message):
    with pytest.raises(XlmortError, match=message):
        template_workbook("life-pricing", tables)


@pytest.mark.slow
def test_the_profit_test_is_of_the_premium_that_was_priced(shipped):
    years = records(shipped("ProfitYears"))
    assert years[1]["premium"] == pytest.approx(shipped("TermPremium"))
    assert years[1]["claims"] == pytest.approx(
        250_000 * at(shipped("PricedRates"), 50, shipped("IssueYear"))
    )
    worth = sum(row["signature"] / 1.08 ** row["year"] for row in years)
    assert shipped("ProfitValue") == pytest.approx(worth)
    assert (shipped("TargetPremium") > shipped("TermPremium")) == (shipped("TestedMargin") < 0.1)


@pytest.mark.slow
def test_given_national_data_the_trend_is_the_nations():
    files = [
        FileTable("policies", "table", simulate_portfolio(20_000).rows(), "policies.csv"),
        FileTable("nation", "table", simulated_population(), "nation.csv"),
    ]
    book = load_book(xlsx_bytes(template_workbook("life-pricing", files)))
    calculate(book)
    assert error_report(book) == ""
    forecast = call("MORT_FORECAST", simulated_population(), "20-95", None, "sex=F")
    national, own = call("MORT_PROJECT", forecast, 20), reader(book)("FemaleRates")
    falls = [at(rates, 60, 2040) / at(rates, 60, 2030) for rates in (national, own)]
    assert falls[1] == pytest.approx(falls[0])
