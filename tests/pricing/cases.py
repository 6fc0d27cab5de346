"""Small tables, and a slow, plain valuation that shares no code with the product."""

import math

U = [["age", "q"], *([age, 1 / (10 - age)] for age in range(10))]
"""l = 100, 90, ..., 10 at ages 0-9."""

FIRST_AGE, LAST_AGE, FIRST_YEAR = 60, 75, 2020
CURVE = [["term", "rate"], [0.5, -0.004], [2, 0.01], [5, 0.035], [11.25, 0.028]]
STEPS = [["from", "rate"], [0, 0.02], [3, 0.05], [9, 0.04]]


def _q(age, year=0):
    return 1.0 if age == LAST_AGE else 0.02 * 1.22 ** (age - FIRST_AGE) * 0.97**year


AGES = range(FIRST_AGE, LAST_AGE + 1)
PERIOD = [["age", "q"], *([age, _q(age)] for age in AGES)]
GENERATIONAL = [
    ["q", *range(FIRST_YEAR, FIRST_YEAR + 25)],
    *([age, *(_q(age, year) for year in range(25))] for age in AGES),
]
SELECT = [
    ["q select", 1, 2, "ultimate"],
    *([age, 0.5 * _q(age), 0.8 * _q(min(age + 1, LAST_AGE)), _q(age)] for age in AGES),
]
TABLES = {"period": PERIOD, "generational": GENERATIONAL, "select": SELECT}


def path(kind, age, year=FIRST_YEAR):
    """The yearly rates of a life of this age, written out from the tables' formula."""
    ages = range(int(age), LAST_AGE + 1)
    if kind == "generational":
        return [_q(each, year - FIRST_YEAR + step) for step, each in enumerate(ages)]
    factors = [0.5, 0.8] if kind == "select" else []
    return [
        _q(each) * (factors[step] if step < len(factors) and each < LAST_AGE else 1)
        for step, each in enumerate(ages)
    ]


def survivor(q, age):
    """The chance of surviving t years, with deaths uniform in each year of age."""

    def alive(since_birthday):
        whole = int(since_birthday)
        if whole >= len(q):
            return 0.0
        return math.prod(1 - each for each in q[:whole]) * (1 - (since_birthday - whole) * q[whole])

    return lambda t: alive(age % 1 + t) / alive(age % 1)


def life(kind, age, year=FIRST_YEAR):
    """A select life has two whole years of select rates, then ultimate ones at its exact age."""
    q = path(kind, age, year)
    if kind != "select" or age + 2 >= LAST_AGE + 1:
        return survivor(q, 0 if kind == "select" else age)
    later = survivor(q[2:], age)
    return survivor([*q[:2], *(1 - later(k + 1) / later(k) for k in range(len(q) - 2))], 0)


def discounter(interest):
    if not isinstance(interest, list):
        return lambda t: (1 + interest) ** -t
    if interest[0][0] == "from":
        return lambda t: (1 + [rate for start, rate in interest[1:] if start <= t + 1e-9][-1]) ** -t
    points = [(0, 1.0), *((term, (1 + rate) ** -term) for term, rate in interest[1:])]

    def discount(t):
        for (start, early), (end, late) in zip(points, points[1:], strict=False):  # noqa: RUF007
            if t <= end:
                return early * (late / early) ** ((t - start) / (end - start))
        return (1 + interest[-1][1]) ** -t

    return discount


def plain_annuity(alive, v, term=40, frequency=1, arrears=0, defer=0, guarantee=0, escalation=0):
    total = 0
    for number in range(round(term * frequency)):
        t = defer + (number + arrears) / frequency
        chance = alive(defer if number < guarantee * frequency else t)
        total += (1 + escalation) ** (number // frequency) / frequency * chance * v(t)
    return total


def text(**options):
    return "; ".join(f"{key}={value}" for key, value in options.items())
