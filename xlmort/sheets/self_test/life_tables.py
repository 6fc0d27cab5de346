"""Checks of rates, life tables and published tables."""

from xlmort.sheets.self_test.check import SOLVED, Check

_STANDARD = "MORT_MAKEHAM(0.00022, 0.0000027, 1.124)"
_AM92 = "Formulae and Tables for Examinations (Faculty and Institute of Actuaries, 2002)"

LIFE_TABLES = (
    Check("MORT_Q", "q at 7", "MORT_Q(Uniform, 7)", "10 / 30"),
    Check("MORT_SURVIVAL", "From age 0.5 to 3", "MORT_SURVIVAL(Uniform, 0.5, 2.5)", "70 / 95"),
    Check(
        "MORT_SURVIVAL",
        "Two years from selection at 60",
        "MORT_SURVIVAL(SelectRates, 60, 2)",
        "(1 - 0.05) * (1 - 0.2)",
    ),
    Check("MORT_EX", "Life expectancy at 7", "MORT_EX(Uniform, 7)", "0.5 + (20 + 10) / 30"),
    Check(
        "MORT_EX",
        "Curtate, at 65 in 2020, along the cohort",
        'MORT_EX(ByYear, 65, 2020, "curtate=true")',
        "0.9 + 0.9 * 0.9",
    ),
    Check(
        "MORT_EX",
        "The same, on the rates of 2020",
        'MORT_EX(ByYear, 65, 2020, "curtate=true; basis=period")',
        "0.9 + 0.9 * 0.8",
    ),
    Check(
        "MORT_LIFETABLE",
        "Years lived after age 4, by 100 born",
        'VLOOKUP(4, MORT_LIFETABLE(Uniform, , , "radix=100"), 8, FALSE)',
        "55 + 45 + 35 + 25 + 15 + 5",
        tolerance=1e-10,
    ),
    Check(
        "MORT_CLOSE",
        "Kannisto's m at 110, from ages up to 95",
        'VLOOKUP(110, MORT_CLOSE(Logistic, , , "measure=m"), 2, FALSE)',
        "1 / (1 + 1 / (0.005 * EXP(0.13 * (110 - 80))))",
        "The law that Logistic was made from",
        SOLVED,
    ),
    Check(
        "MORT_MAKEHAM",
        "q at 65",
        f"VLOOKUP(65, {_STANDARD}, 2, FALSE)",
        "1 - EXP(-0.00022 - 0.0000027 * 1.124^65 * (1.124 - 1) / LN(1.124))",
        "The integral of Makeham's force of mortality",
    ),
    Check(
        "MORT_MAKEHAM",
        "The annuity-due at 65 and 5% on that table",
        f"MORT_ANNUITY({_STANDARD}, 65, 0.05)",
        "13.5498",
        "The Standard Ultimate Life Table of Dickson, Hardy and Waters, to four decimals",
        0.00005,
    ),
    Check(
        "MORT_UNGROUP",
        "q at 65, where the hazard doubles from one five-year band to the next",
        'MORT_Q(MORT_UNGROUP({"age","lx";60,1;65,0.9;70,0.729;75,0.4782969}), 65)',
        "1 - 0.81^(2^0.2 - 1)",
        "The first of five hazards that grow geometrically and add up to the band's",
        SOLVED,
    ),
    Check(
        "MORT_RAMP",
        "The loading at 40",
        "VLOOKUP(40, MORT_RAMP(26, 1.3, 0.05, 4.85), 2, FALSE)",
        "1.3 + 0.05 * (40 - 26)",
    ),
    Check(
        "MORT_WELLNESS",
        "The middle of a reduction of 5-10%",
        'MORT_WELLNESS("5-10%")',
        "1 - AVERAGE(0.05, 0.1)",
    ),
    Check(
        "MORT_LOAD",
        "q at 5, with a loading and a wellness factor",
        "VLOOKUP(5, MORT_LOAD(Uniform, 1.5, 0.9), 2, FALSE)",
        "10 / 50 * 1.5 * 0.9",
    ),
    Check(
        "MORT_IMPROVE",
        "q at 5 after ten years' improvement of 2%",
        "MORT_Q(MORT_IMPROVE(Uniform, 2020, 0.02, 2030), 5, 2030)",
        "10 / 50 * (1 - 0.02)^10",
    ),
    Check(
        "MORT_SPLICE",
        "Survival from 4 to 6, with q halved below 5",
        "MORT_SURVIVAL(MORT_SPLICE(MORT_LOAD(Uniform, 0.5), Uniform, 5), 4, 2)",
        "(1 - 0.5 * 10 / 60) * (1 - 10 / 50)",
    ),
)

PUBLISHED = (
    Check(
        "MORT_TABLES",
        "The id of AM92",
        'INDEX(MORT_TABLES("AM92"), 2, 1)',
        "2360",
        "The Society of Actuaries' table library",
        0,
        needs_tables=True,
    ),
    Check(
        "MORT_TABLE",
        "AM92 ultimate: q at 70",
        'MORT_Q(MORT_TABLE(2360), 70, , "duration=ultimate")',
        "0.024783",
        f"{_AM92}, to six decimals",
        5e-7,
        needs_tables=True,
    ),
    Check(
        "MORT_TABLE",
        "AM92 ultimate: the annuity-due at 65 and 4%",
        'MORT_ANNUITY(MORT_TABLE(2360), 65, 0.04, , , "duration=ultimate")',
        "12.276",
        f"{_AM92}, to three decimals",
        5e-4,
        needs_tables=True,
    ),
)
