"""The headers that release 0.2.0 read. Each keeps its role, and comes before any other column."""

from xlmort.records.roles import STUDY, VALUATION
from xlmort.tables.spelling import header_key, usual_name

_BIRTH = "dateofbirth birthdate dob born"
_SPELLINGS = {
    STUDY: {
        "policy": "id policynumber policyno policynum polnum polno policyid contractnumber "
        "memberid",
        "product": "type policytype producttype plan plantype",
        "term": "policyterm termyears",
        "amount": "faceamount face facevalue sumassured suminsured benefit benefitamount pension",
        "issue_year": "yearofissue entryyear yearofentry",
        "issue_age": "ageatissue entryage ageatentry",
        "death_year": "yearofdeath",
        "lapse_year": "yearoflapse surrenderyear yearofsurrender",
        "died": "deathindicator deathflag death dead deceased",
        "lapsed": "lapseindicator lapseflag lapse",
        "birth": f"{_BIRTH} birthday",
        "entry": "entrydate dateofentry start startdate",
        "issue": "issuedate dateofissue commencementdate inceptiondate effectivedate",
        "exit": "exitdate dateofexit end enddate terminationdate dateoftermination termdate",
        "status": "policystatus exitstatus exitreason reasonforexit exittype modeofexit",
        "death_date": "dateofdeath dod",
        "lapse_date": "dateoflapse surrenderdate dateofsurrender",
        "expiry": "expirydate expirationdate maturitydate",
    },
    VALUATION: {
        "policy": "policynumber policyno policyid id",
        "member": "memberid membernumber memberno memberref",
        "product": "type policytype producttype plan",
        "amount": "sumassured suminsured faceamount benefit pension annualpension yearlypension "
        "pensionpa pensionamount annualbenefit",
        "term": "remainingterm termremaining outstandingterm",
        "premium": "annualpremium yearlypremium",
        "pay_years": "premiumterm",
        "frequency": "paymentfrequency paymentsperyear",
        "defer": "deferment deferral",
        "escalation": "escalationrate pensionincrease pensionincreases cola",
        "lapse": "lapserate",
        "expense": "expenses",
        "birth": _BIRTH,
        "status": "memberstatus",
        "category": "membertype",
        "start_age": "retirementage normalretirementage normalpensionage pensionage nra npa",
        "revaluation": "revaluationrate",
        "spouse": "spouseshare spousefraction spouseproportion spousepercent spousepercentage "
        "spousepct reversion",
        "spouse_pension": "spouseamount spouseannualpension spousepensionpa",
        "spouse_age": "ageofspouse",
        "spouse_birth": " ".join(f"spouse{each}" for each in _BIRTH.split()),
        "spouse_sex": "spousegender",
        "married": "proportionmarried maritalstatus",
        **dict.fromkeys(("age", "sex", "loading", "duration", "guarantee"), ""),
    },
}
_ROLE_OF = {
    use: {
        key: role
        for role, others in spellings.items()
        for key in (header_key(role), *others.split())
    }
    for use, spellings in _SPELLINGS.items()
}


def released_role(header: str, use: str) -> str | None:
    return _ROLE_OF[use].get(header_key(header)) or _ROLE_OF[use].get(usual_name(header))
