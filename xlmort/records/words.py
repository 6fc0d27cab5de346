"""What the words of a header say, in English, its abbreviations and six other languages."""

import difflib
import re
from functools import lru_cache

from xlmort.tables.spelling import without_accents

UNKNOWN, ASIDE = "?", "aside"
"""Said by a word that is not listed, and by one that speaks of something that is never valued."""

_SAID_BY = {
    "": "of the at in on for to as a an s is and de du des la le les d l di del della dell da do "
    "dos van het der die am bei al el en au fur per par por pro current curr cur now today gross "
    "basic base main primary prim first scheme versicherung insurance assurance seguro gbp usd eur "
    "chf cad aud dollars pounds euros exact attained att valuation valn latest brut bruto brutto "
    "lorda actuel actuelle actual aktuell aktuelle huidig attuale atual ddmmyyyy yyyymmdd mmddyyyy "
    "dd mm yyyy lastbirthday",
    # Who and what a row is
    "policy": "policy pol contract cert certificate modelpoint point police polizza poliza apolice "
    "polis vertrag contrat contrato contratto",
    "member": "member mem mbr memb membership participant part ptcp employee ee emp insured life "
    "life1 lifeassured assured annuitant pensioner retiree holder policyholder ph person mitglied "
    "l1 versicherter adherent assure asegurado assicurato segurado deelnemer verzekerde",
    "lives": "policies pols contracts lives members annuitants pensioners participants polices "
    "polizas polizze apolices polissen vertrage policen contrats contratos tetes certs "
    "certificates insureds teste kopfe vidas vies",
    "number": "number no num nbr nr nummer numero",
    "id": "id ref reference identifier key",
    "code": "code cd desc description txt",
    "count": "count cnt headcount anzahl nombre aantal cantidad quantidade effectif nb numberof "
    "noof numof nop stuckzahl",
    "weight": "weight wt wgt weighting n quantity qty multiplicity units scaling grossing scale "
    "scalar bestand cases records",
    "spouse": "spouse sp sps spse widow widower partner dependant dependent dep beneficiary bene "
    "benef survivor surv survivors contingent reversion reversionary wife husband ehegatte "
    "ehepartner witwe witwen hinterbliebenen conjoint conyuge viudedad coniuge reversibilita "
    "conjuge nabestaanden",
    "spouse joint": "joint jl js jands secondlife life2 2ndlife secondary coannuitant "
    "secondannuitant annuitant2 insured2 secondinsured",
    "spouse joint age": "age2",
    "spouse joint birth": "dob2",
    "spouse joint sex": "sex2",
    "married": "married marital",
    "sex": "sex gender gndr geschlecht sexe sexo sesso geslacht genero",
    "smoker": "smoker smoking smoke smk smkr tobacco nicotine raucher fumeur fumador fumatore "
    "fumante roker",
    "product": "product productname planname prod plan produkt produit producto prodotto produto "
    "tarif",
    "type": "type typ kind tipo art soort",
    "category": "category cat categorie categoria kategorie memberclass",
    "status": "status stat sts statut estado stato situacao situacion etat zustand movement "
    "decrement policystate contractstate recordstate currentstate",
    "reason": "reason rsn grund motif motivo reden",
    "flag": "flag flg indicator ind yn has",
    "form": "form option opt election elected fop",
    # Times
    "date": "date dt dte day datum fecha data",
    "age": "age alter edad eta leeftijd idade alb",
    "birth": "birth born bth brth geburt geboren naissance nacimiento nascita nascimento geboorte",
    "birth date": "dob bdate birthday",
    "entry": "entry entered joined join joining hire hired enrolment enrollment eintritt entree "
    "entrada ingreso alta ingresso entrata adesao toetreding",
    "issue": "issue iss issued inception effective eff emission emision emissione emissao effet "
    "souscription decorrenza purchase",
    "start": "start started starting commencement commenced commence comm begin beginn debut "
    "inicio inizio ingang aanvang",
    "start payment": "firstpayment payablefrom incomestart",
    "retirement": "retirement retire retired ret vesting retraite jubilacion pensionamento "
    "aposentadoria reforma",
    "normal": "normal",
    "normal retirement": "unreduced",
    "normal retirement age": "nra npa",
    "normal retirement date": "nrd npd",
    "retirement date": "dor bcd asd",
    "entry date": "doe doj doh",
    "exit": "exit leaving leave leaver termination terminated austritt sortie salida baja uscita "
    "saida uittreding abgang",
    "exit ?": "off void closed claimed",
    "exit date": "dol dot dateleft",
    "end": "end ending cease ceased ceasing cessation stop until ende fin fine fim eind einde",
    "end payment": "finalpayment payableto",
    "expiry": "expiry expiration expire exp maturity mat ablauf echeance vencimiento scadenza "
    "vencimento",
    "death": "death died dead deceased dth tod todes sterbe deces fallecimiento defuncion decesso "
    "morte obito overlijden",
    "death ?": "dmf ssdmf ssdi obituary obit probate",
    "death date": "dod",
    "death date ?": "claimdate dateofclaim",
    "lapse": "lapse lapsed surrender surrendered withdrawal withdrawn cancellation cancelled "
    "cancel storno rachat resiliation rescate riscatto resgate afkoop surr",
    "term": "term trm laufzeit dauer duree plazo durata prazo looptijd",
    "original term": "levelperiod levelterm levelpremiumperiod",
    "period": "period length zeit",
    "duration": "duration dur durationif elapsed",
    "inforce": "inforce if active alive live",
    "remaining": "remaining remain rem outstanding os left unexpired residual rest restante "
    "residuelle residua resterende",
    "until": "yearsto yrsto timeto",
    "original": "original orig initial init initiale inicial iniziale",
    "defer": "defer deferment deferral aufschub differe diferimiento uitstel",
    "defer ?": "waiting",
    "deferred": "deferred preserved",
    "guarantee": "guarantee guaranteed guar gtee gtd certain garantie garantia garanzia",
    # Money
    "amount": "amount amt betrag montant importe importo valor montante bedrag",
    "value": "value val",
    "cover": "sumassured suminsured sumins sa si face cover coverage deathbenefit amountassured "
    "versicherungssumme capital capitale kapitaal sumaasegurada sommaassicurata verzekerdbedrag "
    "capitalassure capitalasegurado capitaleassicurato capitalsegurado verzekerdkapitaal",
    "pension": "pension pen pens annuity rente renten renta rendita pensione pensao renda pensioen",
    "benefit": "benefit ben bft bnft leistung prestation prestacion prestazione beneficio "
    "uitkering",
    "accrued": "accrued accd vested revalued",
    "payment": "payment pay pmt pymt paying payable paybl payout zahlung paiement pago pagamento "
    "betaling",
    "tranche": "gmp tranche excess xs pre post supplement supplemental supp bridge bridging "
    "temporary temp avc additional element component servicepension pua augmentation "
    "topup allowance discretionary debit levelincome",
    "tranche paidup": "pup paidup rpu",
    "premium": "premium prem prm pramie praemie beitrag prime prima premio premie",
    "premium ?": "contribution cotisation ap billed",
    "premium year": "ape api",
    "premium term": "ppt ppp",
    "expense": "expense kosten frais gastos spese despesas",
    "expense ?": "cost maintenance renewalexp",
    "total": "total tot gesamt totale totaal",
    "frequency": "frequency freq zahlweise periodicite fractionnement frecuencia periodicidad "
    "frequenza frazionamento frequencia frequentie paymentsperyear paymentspa paymentsayear "
    "instalments installments pagas mensilita",
    "mode": "mode",
    "timing": "timing advance arrears adv arr",
    "increase": "escalation escalating esc increase incr inc cola indexation indexed lpi rpi cpi "
    "uplift costofliving dynamik anpassung indexatie indicizzazione reajuste revalorisation "
    "revalorizacion indexlinked indexing",
    "increase ?": "inflation growth raise adjustment crecimiento",
    "revaluation": "revaluation reval rivalutazione",
    "loading": "loading load zuschlag surprime recargo sovrappremio agravamento opslag",
    "multiple": "multiplier mult multiple factor",
    "rating": "rating rated score substandard",
    "table ?": "table tbl",
    "mortality": "mortality mort",
    "extra": "extra",
    "extra mortality": "em",
    "unvalued": "bonus rider lumpsum pcls flatextra rateup setback setforward ageadjustment ageadj "
    "agerating offset reduction decreasing stepup stepdown bonuses maturityvalue suspended "
    "persistency grant",
    "unvalued part": "vestingpercent vestedpercent percentvested vestingpct vestedpct pctvested "
    "vestpercent erf earlyretirementfactor",
    # Units
    "year": "year yr annual annually annualised annualized ann yearly pa annum jahr jahres "
    "jahrlich jahre annee annuel annuelle ans ano anual anno anni annua annuo annuale jaar "
    "jaarlijks jaarlijkse jaren",
    "month": "month monthly mth mthly mo mon mnth pm pcm monat monate monatlich monatliche mois "
    "mensuel mensuelle mes meses mensual mese mesi mensile mensal maand maanden maandelijks",
    "quarter": "quarter quarterly qtr qtrly trimestriel trimestrielle trimestral",
    "week": "week weekly wk pw",
    "fortnight": "fortnight fortnightly perfn pf biweekly 2weekly",
    # No unit is one of these, and naming two leaves it in doubt.
    "month quarter": "halfyear halfyearly semiannual biannual semimonthly bimonthly 4weekly "
    "fourweekly 4weeks",
    "instalment": "modal instalment installment perpayment periodic",
    "percent": "percent percentage pct pc perc prozent pourcentage porcentaje percentuale",
    "share": "share fraction frac proportion prop continuation continuance anteil",
    "rate": "rate taux tasa tasso taxa satz",
    "thousands": "000 000s thousand k",
    "permille": "per1000 permille perthousand per000",
    "each": "pp perpolicy each average avg",
    ASIDE: "name surname forename initials nom nome naam address postcode zip phone email ssn nino "
    "region branch agent broker channel salary earnings wage income service reserve liability pv "
    "apv npv cetv transfervalue cashvalue surrendervalue fund account commission charge fee claim "
    "cause tax bank method band cohort height kg lbs bmi previous prior last paid ytd review "
    "updated extract reinsurance reinsured ceded retained exposure credit relationship currency "
    "commuted taken price singlepremium csv discount interest annuityfactor loan atrisk children "
    "paygroup plz postal tel mobile payroll seq row index uid client customer employer dept "
    "company batch centre center centro stelle ni fte web online portal marketing",
}
"""The words that say each thing. One with a ? only hints at it."""
_SAYS = {word: said.split() for said, words in _SAID_BY.items() for word in words.split()}
_LAST_LETTERS = {"y": ["year"], "m": ["month"]}
_SHORT_PARTS = frozenset({"of", "at", "no", "nr", "id", "dt", "yr", "pa", "if"})
"""Other words of two letters are not looked for inside a longer one."""
_STEMS = [word for word, said in _SAYS.items() if len(word) >= 5 and said]
_WITHOUT_VOWELS = {word[0] + re.sub("[aeiou]", "", word[1:]): word for word in reversed(_STEMS)}
_MOST_JOINED, _LONGEST = 4, 100


@lru_cache(maxsize=4096)
def words_of(header: str) -> frozenset[str]:
    """`SpouseDOB`, `Date of birth (wife)` and `Geburtsdatum Ehegatte` all say the same."""
    tokens, said = _tokens(header[:_LONGEST]), []
    if len(tokens) > 1 and tokens[-1] in _LAST_LETTERS and tokens[-2] != "p":
        said += _LAST_LETTERS[tokens.pop()]
    while tokens:
        runs = range(min(len(tokens), _MOST_JOINED), 1, -1)
        count = next((n for n in runs if "".join(tokens[:n]) in _SAYS), 1)
        word = "".join(tokens[:count])
        parts = _parts(word)
        said += [UNKNOWN, *_hinted(word)] if parts is None else parts
        del tokens[:count]
    return frozenset(said)


def _tokens(header: str) -> list[str]:
    text = re.sub(r"['\u2019]s\b", "", without_accents(header))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    for sign, word in (
        ("%", "percent"),
        ("\u2030", "permille"),
        ("#", "number"),
        ("N\u00b0", "number"),
    ):
        text = text.replace(sign, f" {word} ")
    return re.findall(r"[^\W\d_]+|\d+", text.casefold().replace("1,000", "1000"))


def _parts(word: str) -> list[str] | None:
    """What a word says, or a compound of words such as `sumassured` or `Jahresrente`."""
    for form in (word, word.removesuffix("s")):
        if form in _SAYS:
            return _SAYS[form]
    found: dict[int, list[str]] = {0: []}
    for end in range(2, len(word) + 1):
        for start in [each for each in found if each < end]:
            part = word[start:end]
            part = part if part in _SAYS else part.removesuffix("s")
            if part in _SAYS and (len(part) > 2 or part in _SHORT_PARTS):
                found.setdefault(end, found[start] + _SAYS[part])
    return found.get(len(word))


def _hinted(word: str) -> list[str]:
    """What a word may say that is misspelt, shortened as `PNSN` is, or only partly known, as
    `CSTAT` and `Zusatzrente` are."""
    if len(word) > 3 and word in _WITHOUT_VOWELS:
        return _SAYS[_WITHOUT_VOWELS[word]]
    if ends := [end for end in (word[1:], word[2:]) if len(end) == 4 and end in _SAYS]:
        return _SAYS[ends[0]]
    if len(word) < 6:
        return []
    stems = [stem for stem in _STEMS if word.endswith(stem) or word.startswith(stem)]
    stems = [stem for stem in stems if len(word) - len(stem) > 2]
    # `Version` is no misspelling of reversion, nor `Record` of records.
    alike = [stem for stem in _STEMS if stem[0] == word[0] and stem != word + "s"]
    stems = stems or difflib.get_close_matches(word, alike, n=1, cutoff=0.85)
    return [said for stem in stems for said in _SAYS[stem]]
