"""Calls that leave options out, in every function and in every branch with its own defaults."""

from tests.compatibility import inputs as given

CALLS = {}


class Call:
    """A formula, less MORT_, with arguments and options by name. An argument may be a call."""

    def __init__(self, label, *arguments, **named):
        self.label, self.formula = label, f"MORT_{label.split()[0]}"
        self.arguments, self.named = arguments, named
        assert CALLS.setdefault(label, self) is self


def _each(formula, option, values, *arguments, **named):
    """The call with the option left out, and then with each of the values."""
    for value in values:
        Call(f"{formula} {option}={value}", *arguments, **named, **{option: value})
    return Call(formula, *arguments, **named)


def _models():
    men = given.MEN
    lc = _each("FIT", "model", ["CBD", "APC", "RH", "M6", "M7", "M8", "PLAT", "PLAT3", "APCI"], men)
    apc, apci = CALLS["FIT model=APC"], CALLS["FIT model=APCI"]
    Call("FIT to rates", Call("CRUDE", men))
    forecast, coherent = Call("FORECAST", men), Call("COHERENT", given.NATION, "sex")
    ensemble, neural = Call("ENSEMBLE of two", men, "LC CBD"), Call("NEURAL", given.LATELY)
    Call("ENSEMBLE", men, ages="70-77", origins=3, horizon=2)
    Call("NEURAL on many years", men, ages="70-75", epochs=5)
    Call("ENSEMBLE one year ahead", men, "LC CBD", horizon=1)
    Call("EXPERIENCE", given.DEATHS, given.EXPOSURES)
    Call("COMPARE", men)
    Call("GET", lc, "aic")
    Call("ARIMA", given.SERIES)
    _each("BACKTEST of two", "by", ["model", "origin"], men, "LC APC")
    Call("BACKTEST", men, origins=1)
    Call("BACKTEST of the forecaster", men, "FORECAST", origins=1)
    _each("RESIDUALS", "by", ["age", "cohort"], lc, men)
    for name, fit in {
        "APC": apc,
        "forecast": forecast,
        "ensemble": ensemble,
        "neural": neural,
    }.items():
        Call(f"FITTED {name}", fit)
        Call(f"PROJECT {name}", fit, 5)
    Call("FITTED coherent", coherent, group="F")
    Call("PROJECT coherent", coherent, 5, group="F")
    Call("PROJECT improvement", lc, 5, show="improvement")
    for name, fit in {"APC": apc, "forecast": forecast, "ensemble": ensemble}.items():
        Call(f"FAN {name}", fit, "q", 4, 75)
    Call("FAN kappa", CALLS["FIT model=CBD"], "kappa", 4)
    Call("FAN ex", lc, "ex", 2, 75)
    for name, fit in {"APC": apc, "APCI": apci, "forecast": forecast}.items():
        Call(f"SCALE {name}", fit, 0.015)
    Call("SCALE of improvements", given.IMPROVEMENTS, 0.015)
    Call("SCALE rpec", apci, 0.015, method="rpec")

    laws = ["Coale-Kisker", "Denuit-Goderniaux"]
    Call("DISTRIBUTION ex", apc, "ex", 80, 2021)
    Call("DISTRIBUTION forecast", forecast, "ex", 80, 2021, paths=50)
    Call("DISTRIBUTION refitted", lc, "ex", 80, 2021, men, paths=20)
    _each("DISTRIBUTION annuity", "closure", laws, lc, "annuity", 80, 2021, interest=0.04, paths=50)
    brief = Call("FIT briefly", given.LATELY, "CBD", ages="74-85")
    Call("VAR", brief, given.LATELY, 84, 0.04, term=3)
    Call("VAR APC", apc, men, 80, 0.04, paths=200)
    _each("MODELRISK of two", "closure", laws, men, 80, 0.04, "LC CBD", origins=2, horizon=2)
    Call("MODELRISK tested", men, 80, 0.04, "CBD APC")
    Call("MODELRISK", men, 80, 0.04, origins=1, horizon=1)
    Call("LONGEVITY", given.PORTFOLIO, given.RATES, 0.04, apc, year=2020)
    Call("LONGEVITY members", given.MEMBERS, given.RATES, 0.04, forecast, year=2020, paths=200)


def _rates():
    table, rates = given.TABLE, given.RATES
    _each("CLOSE", "method", ["Coale-Kisker", "Denuit-Goderniaux"], given.SHORT_TABLE)
    Call("CHECK", rates)
    Call("CONVERT", table, "last")
    Call("IMPROVE", table, 2020, 0.015, 2023)
    Call("LOAD", table, Call("RAMP", 50, 1.3, 0.05, 2))
    Call("SPLICE", CALLS["LOAD"], table, 65)
    Call("MAKEHAM", 0.00022, 0.0000027, 1.124)
    Call("TABLE", 2360)
    Call("WELLNESS", "5-10%")
    Call("BASIS", "sex=F", table, "sex=M", CALLS["LOAD"])
    Call("LIFETABLE from the start", rates)
    Call("COMMUTATION from the start", rates, 0.04)
    # A fractional age shows the rule within a year, and a select table the duration.
    for name, life in {
        "by year": {"rates": rates, "age": 65.5, "year": 2021},
        "select": {"rates": given.SELECT, "age": 65},
    }.items():
        Call(f"Q {name}", **life)
        Call(f"EX {name}", **life)
        Call(f"SURVIVAL {name}", **life, term=10.25)
        Call(f"LIFETABLE {name}", **life | {"age": 65})
        Call(f"COMMUTATION {name}", **life | {"age": 65}, interest=0.04)
        life |= {"interest": 0.04}
        _each(f"ANNUITY {name}", "frequency", [12], **life)
        Call(f"ANNUITY {name} in arrears", **life, timing="arrears")
        _each(f"ASSURANCE {name}", "term", [20], **life)
        Call(f"ASSURANCE {name} loan", **life, term=20, cover="loan")
        couple = life | {"other_rates": table, "other_age": 62}
        _each(f"JOINT {name}", "benefit", ["assurance"], **couple)
        Call(f"JOINT {name} monthly", **couple, frequency=12)
        Call(f"PREMIUM {name} loan", **life, term=20, cover="loan")
        _each(f"PREMIUM {name}", "frequency", [12], **life)
        charged = life | {"term": 20, "sum_assured": 1e5, "renewal_expense": 50, "commission": 0.03}
        Call(f"PREMIUM {name} charged", **charged)
        _each(f"RESERVE {name}", "frequency", [12], **life, duration=5.5)
        Call(f"RESERVE {name} charged", **charged, duration=5)
        _each(f"PROFIT {name}", "output", ["years"], **life | {"age": 65})
        Call(f"PROFIT {name} charged", **charged | {"age": 65}, initial_expense=800, lapse=0.05)
    Call("PROFIT outlay", table, 55, 0.04, sum_assured=1e5, initial_expense=800, discount=0.1)
    book = (given.PORTFOLIO, rates, 0.04, 2021)
    _each("VALUE", "output", ["totals", "cashflows"], *book)
    Call("VALUE by", *book, by="product", expense=40)
    Call("VALUE stressed", *book, stress="longevity")
    Call("VALUE wellness", *book, wellness=0.9)
    Call("VALUE members", given.MEMBERS, rates, 0.04, 2021)


def _experience():
    _each("EXPOSE", "by", ["sex"], given.POLICIES)
    _each("AE", "bands", [5], given.LATELY, given.TABLE)
    Call("AE of policies", CALLS["EXPOSE"], given.TABLE)
    Call("CALIBRATE", given.LATELY, given.TABLE)
    for method in (None, "whittaker"):
        name = method or "loess"
        _each(f"SMOOTH {name}", "output", ["tests"], given.ONE_YEAR, method)
        Call(f"SMOOTH {name} by year", given.LATELY, method)
        Call(f"TUNE {name}", given.ONE_YEAR, method)
    Call("SMOOTH surface", given.LATELY, "whittaker", dimensions=2)
    Call("TUNE on years", given.LATELY, "whittaker")
    Call("SMOOTH rates", given.ONE_YEAR, scale="rate")
    Call("TUNE rates", given.LATELY, scale="rate")
    Call("UNGROUP", given.BANDS)
    Call("UNGROUP cohorts", given.COHORTS_IN_BANDS)
    Call("UNGROUP rates", given.ABRIDGED)


def _risk():
    lives, factors = given.LIVES, "age sex smoker region trade bmi"
    glm = _each("GLM", "folds", [3], lives, "deaths ~ age + sex + smoker")
    Call("GLM poisson", lives, "deaths ~ age + sex", family="poisson")
    for family in ("gamma", "gaussian", "inverse gaussian"):
        Call(f"GLM {family}", [row[:6] for row in lives], "bmi ~ age + sex", family=family)
    died = [[*row[:2], int(row[6] > 2)] for row in lives[1:]]
    Call("GLM binomial", [["age", "sex", "died"], *died], "died ~ age + sex", family="binomial")
    Call("RATIO", glm, "smoker=Y")
    Call("PREDICT", glm, lives[:20])
    Call("SCORE", Call("SCORECARD", glm), lives[:20])
    Call("SCORE typed", given.SCORECARD, lives[:20])
    _each("VALIDATE", "by", ["sex"], glm, lives)
    Call(
        "VALIDATE held out",
        Call("GLM held out", lives, "deaths ~ age", test_share=0.3),
        lives,
        test_share=0.3,
    )
    _each("TREE", "prune", ["none"], lives, factors)
    _each("TREE chaid", "depth", [6], lives, factors, method="chaid")
    _each("KNN", "split", ["year"], given.CAUSES, "cause", "age size")
    Call(
        "CLASSIFY",
        given.CAUSES,
        "cause",
        [["age", "size"], *([55 + 2 * n, 23 * n] for n in range(18))],
    )


def _refusals():
    """Where the default is to refuse: rates that run out, and rows with gaps."""
    late = {"rates": given.RATES, "age": 65, "year": 2084}
    for formula in ("EX", "LIFETABLE"):
        Call(f"{formula} refused", **late)
    for formula in ("ANNUITY", "ASSURANCE", "COMMUTATION", "PREMIUM", "PROFIT"):
        Call(f"{formula} refused", **late, interest=0.04)
    Call("Q refused", **late | {"year": 2090})
    Call("SURVIVAL refused", **late, term=10)
    Call("RESERVE refused", **late, interest=0.04, duration=5)
    Call("JOINT refused", **late, other_rates=given.TABLE, other_age=62, interest=0.04)
    Call("VALUE refused", given.PORTFOLIO, given.RATES, 0.04, 2084)
    causes = [*given.CAUSES, [2018, None, 100.0, "heart"]]
    Call("KNN refused", causes, "cause", "age size")
    Call("CLASSIFY refused", causes, "cause", [["age", "size"], [60, 100]])
    Call("VALIDATE refused", CALLS["GLM"], [*given.LIVES, [60, "F", "Ex", "a", "p", 25, 1, 50]])


_models()
_rates()
_experience()
_risk()
_refusals()
