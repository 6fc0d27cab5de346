"""Checks an xlsx file against what Excel requires of it, without using our own reader or writer."""

import io
import re
import zipfile

from defusedxml import ElementTree
from xlsxwriter.worksheet import FUTURE_FUNCTIONS

_TEXT = re.compile(r'"((?:[^"]|"")*)"')
_NAME = re.compile(r"[^\W\d][\w.]{0,254}")
_LIKE_A_CELL = re.compile(r"[A-Z]{1,3}[0-9]+|R[0-9]*(C[0-9]*)?|C[0-9]*", re.IGNORECASE)
_AFTER_2021 = re.findall(
    r"\w+",
    """BYCOL BYROW CHOOSECOLS CHOOSEROWS DROP EXPAND GROUPBY HSTACK LAMBDA MAKEARRAY MAP PIVOTBY
    REDUCE SCAN TAKE TEXTAFTER TEXTBEFORE TEXTSPLIT TOCOL TOROW VSTACK WRAPCOLS WRAPROWS""",
)


def broken_rules(package):
    """What Excel would refuse, repair or misread, as text. Empty if there is nothing."""
    with zipfile.ZipFile(io.BytesIO(package)) as archive:
        parts = {
            name: ElementTree.fromstring(archive.read(name))
            for name in archive.namelist()
            if name.endswith((".xml", ".rels"))
        }
    problems = list(_workbook(parts["xl/workbook.xml"]))
    for name, root in parts.items():
        if name.startswith("xl/worksheets/sheet"):
            problems += [f"{name}: {problem}" for problem in _sheet(root, _has_metadata(parts))]
        elif name.startswith("xl/charts/chart"):
            problems += [f"{name}: {problem}" for problem in _chart(root)]
    return problems


def _has_metadata(parts):
    return (
        "xl/metadata.xml" in parts
        and parts["xl/metadata.xml"].find(".//{*}dynamicArrayProperties") is not None
        and any(each.get("PartName") == "/xl/metadata.xml" for each in parts["[Content_Types].xml"])
        and any(
            each.get("Target") == "metadata.xml" for each in parts["xl/_rels/workbook.xml.rels"]
        )
    )


def _workbook(root):
    for sheet in root.iterfind(".//{*}sheet"):
        if not re.fullmatch(r"(?!')[^\[\]:*?/\\]{1,31}(?<!')", sheet.get("name")):
            yield f"the sheet name {sheet.get('name')} is not allowed"
    seen = set()
    for defined in root.iterfind(".//{*}definedName"):
        name = defined.get("name")
        if not _NAME.fullmatch(name) or _LIKE_A_CELL.fullmatch(name):
            yield f"the name {name} is not allowed"
        if (key := (name.lower(), defined.get("localSheetId"))) in seen:
            yield f"the name {name} is defined twice"
        seen.add(key)
        yield from (f"{name}: {problem}" for problem in _formula(defined.text))


def _sheet(root, has_metadata):
    merged = {each.get("ref").split(":")[0] for each in root.iterfind(".//{*}mergeCell")}
    for cell in root.iterfind(".//{*}c[{*}f]"):
        formula, address = cell.find("{*}f"), cell.get("r")
        text = formula.text or ""
        problems = list(_formula(text))
        dynamic = formula.get("t") == "array" and cell.get("cm") == "1" and has_metadata
        if "MORT_" in text and not dynamic and address not in merged:
            problems.append("it lacks dynamic-array metadata, so it would not spill")
        if formula.get("t") == "array" and address in merged:
            problems.append("an array formula is in a merged cell")
        yield from (f"{address}: {problem}" for problem in problems)
    for choices in root.iterfind(".//{*}dataValidation/{*}formula1"):
        if len(choices.text.strip('"')) > 255:
            yield "a drop-down's list is over 255 characters"


def _formula(text):
    if len(text) > 8192:
        yield "the formula is over 8,192 characters"
    if any(len(constant.replace('""', '"')) > 255 for constant in _TEXT.findall(text)):
        yield "a text constant is over 255 characters"
    code = re.sub(r"'(?:[^']|'')*'!", "S!", _TEXT.sub('""', text))
    if re.search(r"[\w)]#|@", re.sub(r"\[.*\]", "", code)):
        yield "# or @ is stored as typed"
    for prefix, name in re.findall(r"((?:_xlfn\.|_xlws\.)*)([A-Za-z][\w.]*)\(", code):
        kind = FUTURE_FUNCTIONS.get(name.upper())
        wanted = "_xlfn._xlws." if kind == 2 else "" if kind is None else "_xlfn."
        if name.upper() in _AFTER_2021:
            yield f"Excel 2021 has no {name}"
        if prefix != wanted:
            yield f"{name} needs the prefix '{wanted}'"
    if re.search(r"\.(LET|LAMBDA)\(\s*(?!\s|_xlpm\.)", code):
        yield "a variable lacks the prefix _xlpm."
    depth = deepest = 0
    for character in code:
        depth += (character == "(") - (character == ")")
        deepest = max(deepest, depth)
    if depth or deepest > 64:
        yield "brackets are unbalanced, or nest more than 64 deep"


def _chart(root):
    if len(root.findall(".//{*}ser")) > 255:
        yield "a chart has over 255 series"
    for axis in [*root.iterfind(".//{*}valAx"), *root.iterfind(".//{*}catAx")]:
        if not "".join(each.text or "" for each in axis.iterfind("{*}title//{*}t")).strip():
            yield "an axis has no title"
