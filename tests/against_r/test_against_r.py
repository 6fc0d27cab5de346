"""Fits, ARIMA, a GLM and loess against R 4.2 and gnm 1.1.2, with no need of ../shared."""

import csv

import pytest

from tests.against_r import simulated
from tests.shared import at, records
from xlmort.excel import call
from xlmort.risk.families import DEFAULT_LINKS, LINKS
from xlmort.risk.glm import fit_glm


def answers(case):
    with (simulated.HERE / "answers.csv").open(newline="") as file:
        found = {r["item"]: float(r["value"]) for r in csv.DictReader(file) if r["case"] == case}
    assert found, case
    return found


@pytest.mark.parametrize(("link", "measure"), [("log", "m"), ("logit", "q")])
@pytest.mark.parametrize("model", ["LC", "CBD", "APC", "RH", "M6", "M7", "PLAT"])
def test_fits(model, link, measure):
    r = answers(f"{model} {link}")
    block = call("MORT_FIT", simulated.experience(), model, None, None, f"link={link}")
    assert call("MORT_GET", block, "deviance") == pytest.approx(r.pop("deviance"), abs=1e-4)
    assert call("MORT_GET", block, "npar") == r.pop("npar")
    fitted = call("MORT_FITTED", block, f"measure={measure}")
    assert {age: at(fitted, int(age), 2010) for age in r} == pytest.approx(r, rel=1e-6)


@pytest.mark.parametrize("order", ["0 1 0", "1 1 0", "0 1 1", "1 1 1", "2 1 0"])
def test_arima(order):
    r, series = answers(order), simulated.series()
    (row,) = records(
        call("MORT_ARIMA", series, "p={}; d={}; q={}; horizon=10".format(*order.split()))
    )
    assert [row["loglik"], row["aic"]] == pytest.approx([r["loglik"], r["aic"]], abs=1e-4)
    assert row["forecast"] == pytest.approx(series[-1][1] + r["change"], abs=1e-3)


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("family", [name for name in DEFAULT_LINKS if name != "quasipoisson"])
def test_every_family_and_link(family, link):
    r = answers(f"{family} {link}")
    x, y = zip(*simulated.shares()[1:], strict=True)
    fit = fit_glm("y ~ x", {"y": y, "x": x}, family=family, link=link, exposure=None)
    assert fit.estimates == pytest.approx([r["intercept"], r["slope"]], rel=1e-8)
    assert fit.errors == pytest.approx([r["intercept se"], r["slope se"]], rel=1e-7)
    assert fit.deviance == pytest.approx(r["deviance"], rel=1e-9)
    if family not in ("poisson", "binomial"):
        assert fit.loglik == pytest.approx(r["loglik"], rel=1e-9)


def test_a_quasi_poisson_glm():
    block = call("MORT_GLM", simulated.lives(), "deaths ~ age + sex*smoker", "base=F N")
    terms = records(call("MORT_GET", block, "coefficients"))
    for item in ("estimate", "se"):
        found = {row["term"]: row[item] for row in terms}
        assert found == pytest.approx(answers(f"glm {item}"), rel=1e-7)
    for item, value in answers("glm").items():
        assert call("MORT_GET", block, item) == pytest.approx(value, rel=1e-7)


@pytest.mark.parametrize("degree", [1, 2])
def test_loess(degree):
    options = f"year=2019; span=0.6; degree={degree}; scale=rate; weights=none"
    rows = records(call("MORT_SMOOTH", simulated.experience(), "loess", options))
    found = {str(row["age"]): row["smoothed"] for row in rows}
    assert found == pytest.approx(answers(f"loess {degree}"), rel=1e-8)
