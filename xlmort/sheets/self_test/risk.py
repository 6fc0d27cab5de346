"""Checks of experience analysis and of the models of risk factors."""

from xlmort.sheets.self_test.check import SOLVED, Check

_CLASSES = "The rates that Classes was made from"
_AE = 'MORT_AE({"age","deaths","exposure";0,12,100}, Uniform)'
_EXPECTED_DEATHS = "(-100 * LN(0.9))"

EXPERIENCE = (
    Check(
        "MORT_EXPOSE",
        "Years from 29 February 2016 to 28 February 2020",
        'SUM(INDEX(MORT_EXPOSE(LeapPolicy, "duration"), 0, 5))',
        "307 / 366 + 3 + 59 / 366",
        "Days counted on the calendar",
    ),
    Check(
        "MORT_EXPOSE",
        "The policy year of the death",
        'VLOOKUP(2020, MORT_EXPOSE(LeapPolicy, "duration"), 3, FALSE)',
        "4",
        "The calendar",
        0,
    ),
    Check(
        "MORT_AE",
        "12 deaths in 100 years lived at q = 0.1",
        f"INDEX({_AE}, 2, 3)",
        f"12 / {_EXPECTED_DEATHS}",
    ),
    Check(
        "MORT_AE",
        "The lower end of its 95% interval",
        f"INDEX({_AE}, 2, 4)",
        f"CHISQ.INV(0.025, 2 * 12) / 2 / {_EXPECTED_DEATHS}",
        "The exact Poisson interval, by the chi-square distribution",
        1e-6,
    ),
    Check(
        "MORT_SMOOTH",
        "Whittaker-Henderson, so stiff as to be straight: deaths at 61",
        'INDEX(MORT_SMOOTH(Bent, "whittaker", "lambda=1000000000"), 3, 3)',
        "200",
        "The curve that Bent was made from. Tolerance: lambda is finite",
        0.001,
    ),
    Check(
        "MORT_SMOOTH",
        "Loess leaves a log-linear curve as it is: m at 62",
        'INDEX(MORT_SMOOTH(Trends, "loess", "trend=steady; year=2020; span=1"), 4, 7)',
        "0.01 * EXP(0.1 * 2)",
        "The formula that Trends was made from",
        SOLVED,
    ),
    Check(
        "MORT_TUNE",
        "The error when 2019's curve predicts 2020",
        'INDEX(MORT_TUNE(Trends, "loess", "trend=steady; year=2019-2020; span=1; degree=1"), 2, 4)',
        "SQRT(SUMPRODUCT((0.01 * EXP(0.1 * {0,1,2,3,4}) * (EXP(0.02) - 1))^2) / 5)",
        "The formula that Trends was made from",
        SOLVED,
    ),
)

RISK_FACTORS = (
    Check(
        "MORT_GLM",
        "The coefficient for men",
        'VLOOKUP("sexM", MORT_GET(ClassModel, "coefficients"), 2, FALSE)',
        "LN(2)",
        _CLASSES,
        SOLVED,
    ),
    Check(
        "MORT_GLM",
        "The standard error of that for smokers",
        'VLOOKUP("smokerY", MORT_GET(ClassModel, "coefficients"), 3, FALSE)',
        "SQRT(1 / 750 + 1 / 300)",
        "Closed form for the log of a ratio of Poisson counts",
        1e-6,
    ),
    Check(
        "MORT_RATIO",
        "Smokers against non-smokers",
        'MORT_RATIO(ClassModel, "smoker=Y")',
        "2.5",
        _CLASSES,
        SOLVED,
    ),
    Check(
        "MORT_PREDICT",
        "The rate of a man who smokes",
        'INDEX(MORT_PREDICT(ClassModel, {"sex","smoker";"M","Y"}), 2, 1)',
        "0.01 * 2 * 2.5",
        _CLASSES,
        SOLVED,
    ),
    Check(
        "MORT_SCORECARD",
        "The base rate",
        'VLOOKUP("base rate", MORT_SCORECARD(ClassModel), 3, FALSE)',
        "0.01",
        _CLASSES,
        SOLVED,
    ),
    Check(
        "MORT_SCORE",
        "A smoker aged 72, on a typed scorecard",
        'INDEX(MORT_SCORE({"factor","class","weight";"age","70-75",0.8;"age","76+",1.3;'
        '"smoker","Y",2.1}, {"age","smoker";72,"Y"}, 0.004), 2, 1)',
        "0.004 * 0.8 * 2.1",
    ),
    Check(
        "MORT_VALIDATE",
        "The Gini coefficient of the four classes",
        'INDEX(MORT_VALIDATE(ClassModel, Classes, "smoker"), 2, 11)',
        "1 - 2 * AVERAGE(0 + 100, 100 + 300, 300 + 550, 550 + 1050) / 2 / 1050",
        "Trapezia under the curve of cumulative deaths",
        SOLVED,
    ),
    Check(
        "MORT_TREE",
        "The best single split is on smoking: the rate in its second leaf",
        'INDEX(MORT_GET(MORT_TREE(Classes, "sex smoker", "depth=1; prune=none"), "leaves"), 3, 6)',
        "(250 + 500) / 20000",
    ),
    Check(
        "MORT_KNN",
        "Accuracy on 2020, where one death in five is out of place",
        'MORT_GET(MORT_KNN(Causes, "cause", "age", "split=year; test=2020; k=1"), "best_accuracy")',
        "4 / 5",
        "The way that Causes was made",
    ),
    Check(
        "MORT_CLASSIFY",
        "The cause of a death at 22",
        'INDEX(MORT_CLASSIFY(Causes, "cause", {"age";22}), 2, 1)',
        '"accident"',
        "The nearest rows of Causes",
        None,
    ),
)
