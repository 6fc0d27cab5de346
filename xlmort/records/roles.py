"""The parts that a column can play: each one's words, kind of value, units and labels."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from xlmort import limits
from xlmort.records import labels
from xlmort.records.labels import Vocabulary

STUDY, VALUATION = USES = ("study", "valuation")
LONGEST_TERM, LARGEST_AMOUNT = 999, 1e15
EITHER = "%"
"""The unit under a per cent sign, where Excel holds 5% as 0.05 and a person types 5."""


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of value. `units` gives the words of a header that name each unit, and its size."""

    name: str
    units: Mapping[str, tuple[str, float]] = field(default_factory=dict)
    most: float = LARGEST_AMOUNT


ID, LABEL, DATE, YEAR, NUMBER = map(Kind, ("id", "label", "date", "year", "number"))
_TIME = {"years": ("year", 1.0), "months": ("month", 1 / 12)}
AGE, SPAN = Kind("age", _TIME, limits.OLDEST_AGE + 1), Kind("span", _TIME, LONGEST_TERM)
MONEY = Kind(
    "money",
    {
        "yearly": ("year", 1),
        "monthly": ("month", 12),
        "quarterly": ("quarter", 4),
        "fortnightly": ("fortnight", 26),
        "weekly": ("week", 52),
        "thousands": ("thousands", 1000),
        # These four depend on the row's frequency, amount or count.
        "per_payment": ("instalment", 1),
        "per_1000": ("permille", 1),
        "per_policy": ("each", 1),
        "for_all": ("", 1),
    },
)
_PARTS = {"fraction": ("", 1.0), "percent": ("", 0.01), EITHER: ("percent", 1.0)}
_PARTS["per_1000"] = ("permille", 0.001)
SHARE, GROWTH = Kind("share", _PARTS, 1), Kind("growth", _PARTS, 1)
MULTIPLE = Kind(
    "multiple",
    {
        "multiple": ("", 1),
        "percent": ("", 0.01),
        "extra": ("", 1),
        "extra_percent": ("", 0.01),
        "extra_tables": ("", 0.25),
        EITHER: ("percent", 1),
    },
    1e6,
)


@dataclass(frozen=True, eq=False)
class Role:
    """A header has the role if it says one of `says`, and otherwise only words of `may`, units and
    words that say nothing. With other words too, or if it says one of `hints`, it is in doubt.

    Both are lists with commas between. `holds` follows "If it holds". `usual` is the value that
    changes nothing. With `once`, a second such column can only say the same thing again. Under a
    per cent sign, numbers within `unclear` are plausible both as shares and as percentages.
    """

    name: str
    kind: Kind
    holds: str
    says: str
    may: str = ""
    hints: str = ""
    uses: tuple[str, ...] = (VALUATION,)
    labels: Vocabulary | None = None
    usual: float = 0.0
    once: bool = False
    of_annuities: bool = False
    unclear: tuple[float, float] = (1.0, 1.0)


_RISE = "rate year pension benefit payment"
_WAIT = "period term"
_OF_PENSION = "pension benefit amount payment rate value"
# fmt: off
_ROLES = (
    Role("policy", ID, "the policies' numbers", "policy, id", "number id", uses=USES, once=True),
    Role("member", ID, "the members' numbers", "member, member id", "number id", uses=USES,
         once=True),
    Role("sex", LABEL, "the sexes", "sex", uses=USES, labels=labels.SEX, once=True),
    Role("smoker", LABEL, "who smokes", "smoker", "status flag type", uses=USES,
         labels=labels.SMOKER, once=True),
    Role("product", LABEL, "the products", "product, type, cover type", "type",
         uses=USES, labels=labels.PRODUCT, once=True),
    Role("status", LABEL, "the statuses",
         "status, exit reason, exit type, exit mode, term reason, end reason",
         "exit payment pension benefit inforce", uses=USES, labels=labels.STATUS),
    Role("category", LABEL, "the kinds of member", "category, member type", "pension",
         "deferred, retirement, payment", USES, labels=labels.STATUS, once=True),
    Role("in_force", LABEL, "what is in force", "inforce", "flag", labels=labels.FLAG, usual=1),
    Role("paid_up", LABEL, "what is paid up", "paidup", "tranche flag", labels=labels.FLAG),
    Role("count", NUMBER, "the number of policies in each row", "count, lives",
         "number inforce original total", "weight, number inforce", USES, usual=1),

    Role("birth", DATE, "the dates of birth", "birth", uses=USES, once=True),
    Role("age", AGE, "the ages now", "age", once=True),
    Role("issue_age", AGE, "the ages at issue", "issue age, entry age", uses=USES, once=True),
    Role("issue", DATE, "the dates of issue", "issue, policy date", "original start", uses=USES,
         once=True),
    Role("entry", DATE, "the dates on which exposure starts", "entry, start", uses=USES, once=True),
    Role("issue_year", YEAR, "the years of issue", "issue year, entry year", uses=USES, once=True),
    Role("duration", SPAN, "the time since issue", "duration, inforce year, inforce month",
         "inforce", once=True),
    Role("death_date", DATE, "the dates of death", "death", uses=USES),
    Role("death_year", YEAR, "the years of death", "death year", uses=USES),
    Role("died", LABEL, "who has died", "death", "flag status", uses=USES, labels=labels.FLAG),
    Role("lapse_date", DATE, "the dates of lapse", "lapse", uses=USES),
    Role("lapse_year", YEAR, "the years of lapse", "lapse year", "",
         "exit year, end year", USES),
    Role("lapse", SHARE, "the yearly rates of lapse", "lapse", "rate year", unclear=(0.1, 0.6)),
    Role("lapsed", LABEL, "what has lapsed", "lapse", "flag status", "exit", USES, labels.FLAG),
    Role("exit", DATE, "the dates on which policies ended", "exit, end, term date", uses=USES),
    Role("expiry", DATE, "the dates on which cover or payment will end",
         "expiry, end cover, end pension, end benefit, end payment", "cover", "expiry year", USES),
    Role("end_age", AGE, "the ages at which cover or payment ends", "end age, expiry age",
         "cover pension benefit payment", "end payment"),

    Role("term", SPAN, "the years left", "term, remaining year, remaining month, until expiry",
         "cover benefit remaining", "cover period, benefit period, remaining payment"),
    Role("original_term", SPAN, "the whole term from issue", "original term", "cover",
         uses=USES),
    Role("pay_years", SPAN, "the years of premiums left", "premium term, premium period, "
         "payment year, premium payment year, premium payment month", "remaining payment premium",
         "premium end, payment term, payment period"),
    Role("original_pay_years", SPAN, "the years of premiums from issue",
         "original premium term, original premium period, original payment year", "payment"),
    Role("guarantee", SPAN, "the guarantee that is left", "guarantee", f"remaining {_WAIT}",
         of_annuities=True),
    Role("original_guarantee", SPAN, "the whole guarantee from the first payment",
         "original guarantee", _WAIT, of_annuities=True),
    Role("guarantee_end", DATE, "the dates on which guarantees end",
         "guarantee end, guarantee expiry", _WAIT, of_annuities=True),
    Role("defer", SPAN, "the years until payment starts",
         "defer, deferred period, deferred year, deferred month, until retirement",
         f"remaining normal age {_WAIT}", "until start",
         of_annuities=True),
    Role("start_age", AGE, "the ages at which pensions start",
         "retirement age, start age, pension age", "normal pension benefit payment start",
         "normal retirement, payment age, start payment", of_annuities=True),
    Role("start_date", DATE, "the dates on which pensions start",
         "retirement, pension start, benefit start, payment start, pension date",
         "pension benefit payment start", "benefit issue, pension issue", USES, of_annuities=True),
    Role("normal_start_date", DATE, "the dates on which pensions that have not started will",
         "normal retirement, normal pension", "start", of_annuities=True),

    Role("amount", MONEY, "the sums assured or pensions", "amount, cover, pension, benefit",
         "amount value cover pension benefit accrued deferred total payment inforce",
         "payment, instalment", USES),
    Role("added_amount", MONEY, "a benefit paid on top, on the same terms", "", "",
         "tranche, tranche pension, tranche benefit, tranche amount", USES),
    Role("premium", MONEY, "the premiums", "premium", "amount total payment inforce"),
    Role("expense", MONEY, "the yearly expenses", "expense", "amount"),
    Role("frequency", LABEL, "the payments a year", "frequency, mode",
         "premium payment pension benefit", labels=labels.FREQUENCY, usual=1),
    Role("timing", LABEL, "whether payment is in advance or in arrears", "timing",
         "payment pension benefit", labels=labels.TIMING, of_annuities=True),
    Role("escalation", GROWTH, "the yearly increases in payment", "increase", _RISE,
         unclear=(0.099, 0.25)),
    Role("revaluation", GROWTH, "the yearly increases in deferment",
         "revaluation, increase defer, increase deferred", f"{_RISE} defer deferred",
         of_annuities=True, unclear=(0.099, 0.25)),
    Role("loading", MULTIPLE, "multiples of standard mortality",
         "loading, mortality percent, mortality rating, mortality multiple, extra mortality",
         "mortality rate extra multiple", "rating, mortality, multiple", usual=1),

    Role("form", LABEL, "the forms of payment",
         "form payment, form benefit, form pension, joint spouse, pension type", "type flag",
         "form, benefit type, payment type", labels=labels.FORM, of_annuities=True),
    Role("spouse", SHARE, "the share that continues to a spouse",
         "spouse, spouse percent, spouse share, spouse rate, spouse pension percent, "
         "spouse benefit percent, share percent", f"share joint {_OF_PENSION}", "share",
         of_annuities=True),
    Role("spouse_pension", MONEY, "the spouses' pensions",
         "spouse pension, spouse benefit, spouse amount", f"joint {_OF_PENSION}",
         of_annuities=True),
    Role("spouse_age", AGE, "the spouses' ages", "spouse age", "joint", once=True,
         of_annuities=True),
    Role("spouse_birth", DATE, "the spouses' dates of birth", "spouse birth", "joint", once=True,
         of_annuities=True),
    Role("spouse_sex", LABEL, "the spouses' sexes", "spouse sex", "joint", labels=labels.SEX,
         once=True, of_annuities=True),
    Role("married", SHARE, "who is married", "married, spouse", "status share flag",
         labels=labels.MARRIED, once=True, of_annuities=True),
)
# fmt: on
ROLES = {role.name: role for role in _ROLES}
REPEATABLE = ("status", "added_amount")
"""Several columns may have these roles."""
OTHER_NAMES = {"id": "policy", "type": "product"}
