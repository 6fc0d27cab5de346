"""What the labels of a coded column mean. A file, a filter and a basis all read them here."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from xlmort.records.words import words_of
from xlmort.tables.spelling import SEXES, header_key, without_accents

IN_A_STUDY, OF_POLICIES, OF_MEMBERS, OF_PENSIONERS = "study", "policies", "members", "pensioners"
"""Kinds of file, in which a code such as D or a word such as Terminated means different things."""
_LONGEST_NAMED_TERM = 50


@lru_cache(maxsize=4096)
def label_key(label: str) -> str:
    return without_accents(header_key(re.sub(r"(?<=[0-9])[.,]0+$", "", label))) or label.strip()


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """`words` gives the labels of each meaning. Those before any `|` are its plain synonyms, and
    each later group is a narrower class of its own, as widows are among dependants.

    `local` holds more labels for some kinds of file, and `pattern` reads those that no list could.
    """

    words: Mapping[str, str]
    local: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    pattern: Callable[[str], str | None] | None = None

    @property
    def meanings(self) -> list[str]:
        return list(self.words)

    def meaning(self, label: str, file: str = "") -> str | None:
        key = label_key(label)
        if key in self._classes:
            return self._classes[key][0]
        for meaning, words in self.local.get(file, {}).items():
            if key in words.split():
                return meaning
        return self.pattern(label) if self.pattern else None

    def narrowly(self, label: str) -> str | None:
        """The one name of a label's own class: `widow` for Witwe, and `yes` for Y."""
        return self._classes.get(label_key(label), (None, None))[1]

    @cached_property
    def _classes(self) -> dict[str, tuple[str, str]]:
        found: dict[str, tuple[str, str]] = {}
        for meaning, words in self.words.items():
            plain, *narrower = (group.split() for group in words.split("|"))
            found |= dict.fromkeys([label_key(meaning), *plain], (meaning, meaning))
            found |= {word: (meaning, group[0]) for group in narrower for word in group}
        return found


def _tokens(label: str) -> list[str]:
    return re.findall(r"[a-z]+|[0-9]+", without_accents(label).casefold())


def _status_of_phrase(label: str) -> str | None:
    """`Retired - in payment` or `Early retiree`: every word must be known, and must agree.

    A word that would head a column of deaths or lapses, as `Tod` or `SURR` would, is one too.
    """
    if label.isalpha() and (said := words_of(label)) in ({"death"}, {"lapse"}):
        return "dead" if "death" in said else "left"
    idle = ("early", "late", "normal", "member", "participant", "policy", "current", "in", "pay")
    words = [word for word in _tokens(label) if word not in (*idle, "payment", "status")]
    if words == _tokens(label) and len(words) < 2:
        return STATUS.meaning(words[0][:-1]) if words and re.fullmatch(".{5,}s", words[0]) else None
    found = {STATUS.meaning(word) if len(word) > 1 else None for word in words}
    return found.pop() if len(found) == 1 else None


def _product_of_name(label: str) -> str | None:
    """`T20`, `Level term 10` or `Immediate annuity`, but no product whose benefit varies."""
    idle = ("level", "year", "yr", "y", "assurance", "insurance", "policy", "plan", "non", "profit")
    words = [word for word in _tokens(label) if word not in idle and not word.isdecimal()]
    if words == ["t"] and any(map(str.isdecimal, _tokens(label))):
        return "term"
    if words == _tokens(label) or not words or "pay" in words:
        return "annuity" if STATUS.meaning(label) in MEMBERS else None
    return PRODUCT.meaning("".join(words))


def years_named(product: str) -> int | None:
    """T20 and `20 year term` last 20 years. T65 might mean to age 65, so it is not guessed."""
    match = re.fullmatch(r"(?:t|term)([0-9]{1,3})|([0-9]{1,3})(?:year|yr)term", header_key(product))
    years = int(match[1] or match[2]) if match else 0
    return years if 1 <= years <= _LONGEST_NAMED_TERM else None


def _form_of_name(label: str) -> str | None:
    """`joint`, `joint 50%`, `certain 10` in years, or `joint 50% certain 10`."""
    text = re.sub(r"\b(66|33) ?-?[12]/3", r"\1.67", label.casefold()).replace("33.67", "33.33")
    text = re.sub(r"(?<=[a-z])(?=[0-9])|(?<=[0-9])(?=[a-z])|_", " ", text)
    joint = r"\b(q?j ?[&/]? ?sa?|jl|joint|survivor|contingent|reversionary|spouse)\b"
    certain = r"\b(c ?[&/]? ?[lc]|certain|continuous|guaranteed?|gtee)\b"
    is_joint, is_certain = (bool(re.search(each, text)) for each in (joint, certain))
    rest = re.sub(f"{joint}|{certain}", " ", text)
    idle = {"and", "life", "annuity", "with", "year", "years", "yr", "yrs", "y", "period", "to"}
    in_months = {"month", "months", "mo"} & set(words := re.findall("[a-z]+", rest))
    if set(words) - idle - in_months - {"single"} or not (is_joint or is_certain):
        return None
    numbers = re.findall(r"([0-9]+(?:\.[0-9]+)?) ?(%?)", rest)
    shares = [float(x) for x, sign in numbers if sign or not is_certain]
    years = [float(x) / (12 if in_months else 1) for x, sign in numbers if is_certain and not sign]
    if len(shares) > is_joint or len(years) != is_certain or max(years, default=0) > 30:
        return None
    if shares and not 10 <= shares[0] <= 100:
        return None
    shares = [{66.67: 200 / 3, 33.33: 100 / 3}.get(share, share) for share in shares]
    parts = ["joint"] * is_joint + [f"{share:.12g}%" for share in shares]
    return " ".join(parts + [f"certain {each:.12g}" for each in years])


def payments_in(period: str) -> str | None:
    """The payments a year, from the period that each covers: `Month`, or `per annum`."""
    periods = {"annum": "1", "year": "1", "quarter": "4", "month": "12", "fortnight": "26"}
    return {**periods, "week": "52"}.get(label_key(period).removeprefix("per"))


def _frequency_of(label: str) -> str | None:
    return label if label.replace(".", "", 1).isdecimal() else payments_in(label)


def terms_of_form(meaning: str) -> tuple[bool, float, float]:
    """Whether a form covers a spouse, the share or NaN, and the years certain."""
    share, years = re.search(r"([0-9.]+)%", meaning), re.search(r"certain ([0-9.]+)", meaning)
    return (
        "joint" in meaning,
        float(share[1]) / 100 if share else math.nan,
        float(years[1] if years else 0),
    )


NOTHING = frozenset({"n", "no", "false", "none", "nil", "level", "standard", "std", "-"})
"""What stands for no increase, no guarantee or no loading."""
_YES, _NO = "y true 1 ja oui si sim", "n false 0 nein non nee nao"
FLAG = Vocabulary({"yes": f"{_YES} x", "no": _NO})
SEX = Vocabulary(
    {
        **{
            sex: " ".join(label_key(word) for word, its in SEXES.items() if its == sex)
            for sex in "MF"
        },
        "other": "| u unknown | unisex",
    }
)
SMOKER = Vocabulary(
    {
        "yes": f"{_YES} s sm smk smoker tobacco raucher fumeur fumador fumatore fumante roker "
        "| current currentsmoker",
        "no": f"{_NO} ns nsm nonsmoker nontobacco nt nichtraucher nonfumeur nofumador nonfumatore "
        "naofumante nietroker | never neversmoked neversmoker",
        "other": "| former ex exsmoker formersmoker | u unknown | aggregate",
    }
)
MARRIED = Vocabulary(
    {
        "yes": f"{_YES} m married | civilpartner civilpartnership",
        "no": f"{_NO} unmarried | s single | divorced | widowed",
    }
)
UNDERWRITING = Vocabulary({"standard": "| preferred | superpreferred | substandard | select"})
MEMBERS = ("active", "deferred", "pensioner", "disabled", "dependant")
STATUS = Vocabulary(
    # Where two columns give a row a status, the later of these meanings holds.
    {
        "in force": "if inf encours alive live living current censored envigueur envigor emvigor "
        "invigore inkraft lopend | premiumpaying inforcepremiumpaying activepremiumpaying | "
        "reinstated",
        "active": "act aktiv actif activo attivo ativo actief",
        "paid up": "pup reducedpaidup rpu fullypaidup beitragsfrei premievrij",
        "deferred": "preserved vested terminatedvested termvested vestedterminated vestedterm tv "
        "deferredpensioner deferredvested def anwarter differe diferido differito slaper",
        "pensioner": "pen pens ret retired retiree retirement inpayment annuitant pensioninpayment "
        "inpay inpaystatus receiving rentner retraite jubilado pensionista pensionato aposentado "
        "reformado gepensioneerd",
        "disabled": "disability illhealth illhealthpensioner illhealthretirement disabledretiree "
        "disabledpensioner disabilityretiree disabilityretirement invalide invalido",
        "dependant": "dependent dep | beneficiary | survivor hinterbliebene nabestaande | spouse "
        "survivingspouse conjoint | widow witwe veuve viuda vedova viuva weduwe | widower witwer "
        "veuf viudo vedovo viuvo weduwnaar | child orphan waise orphelin | alternatepayee qdro",
        "left": "| lapsed lapse storniert resilie anulada | surrendered surrender rachat rescate "
        "riscatto | withdrawn withdrawal | expired expiry | matured maturity | cancelled canceled "
        "| transferred transferredout transferout | commuted trivialcommutation cashedout cashout "
        "paidout lumpsumpaid | refunded refund | nottaken ntu | noliability | nonvested "
        "terminatednonvested forfeited",
        "dead": "death died deceased deathclaim verstorben tot decede deces fallecido deceduto "
        "falecido overleden",
    },
    {
        IN_A_STUDY: {"dead": "d", "left": "l w terminated", "in force": "a"},
        OF_POLICIES: {"left": "terminated", "in force": "a"},
        OF_PENSIONERS: {"pensioner": "p"},
    },
    _status_of_phrase,
)
PRODUCT = Vocabulary(
    {
        "term": "termlife lta risiko risikoleben temporaire temporairedeces temporal temporanea",
        "whole life": "whole wholeoflife wl wol vieentiere vidaentera vitaintera | spwl",
        "endowment": "endow gemischte mixte mixto mista gemengd",
        "pure endowment": "",
        "annuity": "lifeannuity rente renta rendita renda lijfrente | pension | immediateannuity | "
        "spia",
    },
    pattern=_product_of_name,
)
FREQUENCY = Vocabulary(
    {
        "1": "annual annually yearly a y jahrlich annuel anual annuale jaarlijks",
        "2": "halfyearly semiannual semiannually h hy sa halbjahrlich semestriel semestral",
        "4": "quarterly q qtr vierteljahrlich trimestriel trimestral trimestrale",
        "12": "monthly m mth monatlich mensuel mensual mensile mensal maandelijks",
        "13": "fourweekly 4weekly lunar",
        "26": "fortnightly biweekly",
        "52": "weekly w",
    },
    pattern=_frequency_of,
)
TIMING = Vocabulary(
    {
        "due": "advance inadvance adv annuitydue vorschussig",
        "arrears": "inarrears arrear arr nachschussig termeechu",
    }
)
FORM = Vocabulary(
    {
        "life": "sla sl la single singlelife singlelifeannuity lifeannuity lifeonly straightlife "
        "straightlifeannuity lifeonlyannuity n no",
        "joint": "y yes",
        **dict.fromkeys(("joint 50%", "joint 75%", "joint 100%", "certain 5", "certain 10"), ""),
    },
    pattern=_form_of_name,
)
