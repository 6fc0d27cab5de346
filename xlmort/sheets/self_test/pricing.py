"""Checks of annuities, assurances, premiums and reserves. Of 30 lives aged 7, ten die a year."""

from xlmort.sheets.self_test.check import Check

_ANNUITY = "(30 + 20 / 1.05 + 10 / 1.05^2) / 30"
_ASSURANCE = "(10 / 1.05 + 10 / 1.05^2 + 10 / 1.05^3) / 30"
_MONTHS = "SEQUENCE(36, 1, 0) / 12"

PRICING = (
    Check("MORT_ANNUITY", "Due, at 7 and 5%", "MORT_ANNUITY(Uniform, 7, 0.05)", _ANNUITY),
    Check(
        "MORT_ANNUITY",
        "The same, monthly",
        'MORT_ANNUITY(Uniform, 7, 0.05, , , "frequency=12")',
        f"SUMPRODUCT((1 - {_MONTHS} / 3) / 1.05^({_MONTHS})) / 12",
    ),
    Check(
        "MORT_ANNUITY",
        "Monthly, by Woolhouse's formula",
        'MORT_ANNUITY(Uniform, 7, 0.05, , , "frequency=12; method=woolhouse")',
        f"{_ANNUITY} - 11 / 24",
    ),
    Check(
        "MORT_ANNUITY",
        "Yearly, guaranteed for 2 years and rising by 3%",
        'MORT_ANNUITY(Uniform, 7, 0.05, , , "guarantee=2; escalation=3%")',
        "1 + 1.03 / 1.05 + 10 / 30 * (1.03 / 1.05)^2",
    ),
    Check(
        "MORT_JOINT",
        "While both live, at 7 and 8, at no interest",
        "MORT_JOINT(Uniform, 7, Uniform, 8, 0)",
        "1 + 20 / 30 * 10 / 20",
    ),
    Check(
        "MORT_JOINT",
        "While either lives",
        'MORT_JOINT(Uniform, 7, Uniform, 8, 0, , "status=last")',
        "1 + (1 - 10 / 30 * 10 / 20) + 10 / 30",
    ),
    Check(
        "MORT_ASSURANCE", "Whole life, at 7 and 5%", "MORT_ASSURANCE(Uniform, 7, 0.05)", _ASSURANCE
    ),
    Check(
        "MORT_PREMIUM",
        "Its net premium",
        "MORT_PREMIUM(Uniform, 7, 0.05)",
        f"{_ASSURANCE} / ({_ANNUITY})",
    ),
    Check(
        "MORT_PREMIUM",
        "For 1,000, with an initial expense of 50 and 4% commission",
        'MORT_PREMIUM(Uniform, 7, 0.05, , , "sum_assured=1000; initial_expense=50; commission=4%")',
        f"(1000 * {_ASSURANCE} + 50) / (0.96 * {_ANNUITY})",
        tolerance=1e-9,
    ),
    Check(
        "MORT_RESERVE",
        "Its net premium reserve after a year",
        "MORT_RESERVE(Uniform, 7, 0.05, 1)",
        f"1 - (20 + 10 / 1.05) / 20 / ({_ANNUITY})",
        "One less the ratio of the annuities at 8 and 7",
    ),
    Check(
        "MORT_VALUE",
        "The reserve for two years' cover of 1,000, at 300 a year",
        'INDEX(MORT_VALUE({"product","age","amount","term","premium";"term",7,1000,2,300}, '
        "Uniform, 0.05), 2, 5)",
        "1000 * (10 / 1.05 + 10 / 1.05^2) / 30 - 300 * (30 + 20 / 1.05) / 30",
        tolerance=1e-9,
    ),
    Check(
        "MORT_BASIS",
        "A man of 7 with a wife of 8 on half his pension of 100, at no interest",
        'INDEX(MORT_VALUE({"sex","age","pension","spouse","spouse_age";"M",7,100,0.5,8}, '
        'MORT_BASIS("sex=M", Uniform, "sex=F", MORT_LOAD(Uniform, 0.5)), 0), 2, 5)',
        "100 * 2 + 50 * 10 / 30 * (1 - 0.5 * 0.5)",
        "The wife's q is halved",
        tolerance=1e-9,
    ),
    Check(
        "MORT_COLUMNS",
        "A year's pensions of two members who are paid 75 and 50 a month",
        'INDEX(MORT_COLUMNS({"age","Monthly Benefit";7,75;8,50}, "output=totals"), 2, 4)',
        "12 * (75 + 50)",
    ),
    Check(
        "MORT_VALUE",
        "Forty policies in force and one lapsed, with a mapping, at no interest",
        'INDEX(MORT_VALUE({"Kind","Age","Cover","N","State";"whole life",7,10,40,"X";'
        '"whole life",7,10,1,"Y"}, Uniform, 0, , "output=totals", {"header","role","label",'
        '"meaning";"Kind","product","","";"Kind","","whole life","whole life";"Age","age","","";'
        '"Cover","amount","","";"N","count","","";"State","status","","";"State","","X","active";'
        '"State","","Y","left"}), 2, 6)',
        "40 * 10",
        tolerance=1e-9,
    ),
    Check(
        "MORT_COMMUTATION",
        "N at 7, of 30 lives, at 5%",
        'INDEX(MORT_COMMUTATION(Uniform, 0.05, 7, , "radix=30"), 2, 5)',
        "30 / 1.05^7 + 20 / 1.05^8 + 10 / 1.05^9",
        tolerance=1e-9,
    ),
    Check(
        "MORT_CONVERT",
        "q at 7 last birthday, from a table by age nearest",
        'MORT_Q(MORT_CONVERT(Uniform, "last"), 7)',
        "10 / 25",
        "Of 25 lives at 7.5, ten die in a year",
    ),
    Check(
        "MORT_LONGEVITY",
        "The central value of a pension of 100 at 7 and 5%",
        'INDEX(MORT_LONGEVITY({"age","pension";7,100}, Uniform, 0.05, ZigzagFit, , 2030, '
        '"paths=10"), 2, 2)',
        f"100 * {_ANNUITY}",
        tolerance=1e-9,
    ),
    Check(
        "MORT_PROFIT",
        "The NPV at 10% of two years' cover of 1,000, at 500 a year, with no reserves",
        'INDEX(MORT_PROFIT(Uniform, 7, 0.05, , 2, "sum_assured=1000; premium=500; discount=10%; '
        'reserves=none"), 3, 2)',
        "(525 - 1000 / 3) / 1.1 + 20 / 30 * (525 - 1000 / 2) / 1.1^2",
        tolerance=1e-9,
    ),
)
