"""Recalculates and draws workbooks in LibreOffice, as a second calculator and a pair of eyes.

    python -m tests.sheets.libreoffice BOOK.xlsx FOLDER     a PNG picture of each sheet

Basic functions with our names, in a throwaway profile, hand their arguments to this process.
LibreOffice has no spills, so it gets a copy in which each `B2#` is the range that the spill fills.
"""

import argparse
import io
import math
import os
import re
import shutil
import signal
import struct
import subprocess
import tempfile
import threading
import zipfile
from pathlib import Path

from tests.shared import is_missing
from xlmort.calculator.loading import load_book
from xlmort.calculator.references import parse_area, positions, split_sheet
from xlmort.cells import registry
from xlmort.cells.addresses import Address
from xlmort.cells.answers import answer
from xlmort.tables.values import CellError

_BRIDGE = Path(__file__).with_name("bridge.bas")
_SETTINGS = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Setup/Office">
<prop oor:name="ooSetupInstCompleted"><value>true</value></prop></item>
<item oor:path="/org.openoffice.Setup/L10N">
<prop oor:name="ooSetupSystemLocale"><value>en-GB</value></prop></item>
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>1</value></prop></item>
</oor:items>"""
_INTEGER, _DOUBLE, _TEXT = b"\2\0", b"\5\0", b"\10\0"
_LIBRARY = 'xmlns:library="http://openoffice.org/2000/library"'


def disagreements(book, tolerance=1e-9):
    """The cells on which LibreOffice differs from a calculated book, as text."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        _run(folder, _without_spills(book), "Recalculate")
        theirs = load_book((folder / "values.xlsx").read_bytes())
    found = []
    for grid in book.sheets.values():
        other = theirs.grid(grid.name).cells
        for formula in grid.formulas.values():
            if formula.text.lstrip("=") == "NOW()":
                continue
            for at in positions(formula.area):
                mine, its = (_plain(book, cell) for cell in (grid.cells[at], other.get(at)))
                if its == "#N/A" and "IFNA(MORT_" in formula.text and mine == "":
                    continue  # Basic can return an error only as text, which IFNA lets through
                numbers = isinstance(mine, float) and isinstance(its, float)
                if not (
                    math.isclose(mine, its, rel_tol=tolerance, abs_tol=1e-12)
                    if numbers
                    else mine == its
                ):
                    found.append(f"{Address(grid.name, *at)}: {mine!r}, but LibreOffice {its!r}")
    return found


def render(package, folder, rows=60, columns=24, dots_per_inch=96):
    """Draw the top left of each sheet, and all its charts, as `folder/SHEET.png`.

    With 0 `rows`, draw only its first screen.
    """
    book = load_book(package)
    pictures = []
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        _run(work, _without_formulas(book), f"Draw({rows},{columns})")
        for number, grid in enumerate(book.sheets.values(), 1):
            stem = Path(folder) / grid.name
            page = ["-f", str(number), "-l", str(number), "-singlefile"]
            subprocess.run(
                ["pdftoppm", "-png", "-r", str(dots_per_inch), *page, work / "sheets.pdf", stem],
                check=True,
            )
            pictures.append(Path(f"{stem}.png"))
    return pictures


def _plain(book, cell):
    if hasattr(cell, "year"):
        return book.serial(cell)
    if isinstance(cell, int | float):
        return float(cell)
    return "" if cell is None else str(cell)


def _without_formulas(book):
    """The values that the file holds, as Excel shows them on opening."""
    return _rewritten(book, lambda text, _: re.sub(r"<f[ >].*?</f>", "", text))


def _without_spills(book):
    """No formula keeps its cached value, so that none can pass uncalculated."""

    def fixed(text, own_sheet):
        def spill(match):
            sheet, cell = split_sheet(match[1].replace("&amp;", "&"))
            area = parse_area(cell)
            extent = book.grid(sheet or own_sheet).formulas[area.row, area.column].area
            return match[1].removesuffix(cell) + str(extent)

        def whole_columns(match):
            last = max(row for row, _ in book.grid(split_sheet(f"{match[1]}A1")[0]).cells)
            return f"{match[1]}{match[2]}$1:{match[3]}${last}"

        text = re.sub(r"</f><v>[^<]*</v>", "</f><v>0</v>", text)
        text = re.sub(r'(?: t="str")?(><f>[^<]*</f>)<v>0</v>', r"\1", text)  # not an array formula
        text = re.sub(r", (?=,)", ', ""', text)  # an omitted argument would reach Basic as 0
        text = text.replace("_xlfn.SEQUENCE(", "SEQUENCE(")
        text = text.replace("_xlfn._xlws.FILTER(", "FILTERCOLUMN(")
        text = re.sub(r"_xlfn\.ANCHORARRAY\(((?:'[^']*')?[^()]*)\)", spill, text)
        return re.sub(r"((?:'[^'<>]+'|\w+)!)(\$?[A-Z]+):(\$?[A-Z]+)(?![\w$])", whole_columns, text)

    return _rewritten(book, fixed)


def _rewritten(book, change):
    """The package with `change(text, sheet)` applied to each sheet and to the defined names."""
    sheet_of = {grid.part: grid.name for grid in book.sheets.values()}
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book.package)) as old, zipfile.ZipFile(output, "w") as new:
        for part in old.namelist():
            content = old.read(part)
            if part in sheet_of or part == "xl/workbook.xml":
                content = change(content.decode(), sheet_of.get(part))
            new.writestr(part, content)
    return output.getvalue()


def _run(folder, package, macro):
    soffice = shutil.which("soffice")
    if not soffice:
        is_missing("LibreOffice Calc's soffice command")
    (folder / "book.xlsx").write_bytes(package)
    _write_profile(folder)
    for name in ("asked", "answered"):
        os.mkfifo(folder / name)
    (folder / "ask.sh").write_text(f'cd "{folder}"; echo call > asked; read done < answered\n')
    server = threading.Thread(target=_serve, args=(folder,), daemon=True)
    server.start()
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [soffice, profile, "--headless", "--norestore", f"macro:///Standard.Bridge.{macro}"]
    utf8 = os.environ | {"LC_ALL": "C.UTF-8"}  # Put writes text in the locale's encoding
    with subprocess.Popen(
        command, start_new_session=True, stderr=subprocess.DEVNULL, env=utf8
    ) as process:
        try:
            process.wait(timeout=300)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            raise
        finally:
            (folder / "asked").write_text("stop\n")
            server.join()
    assert not (folder / "failure").exists(), (folder / "failure").read_text()


def _write_profile(folder):
    user = folder / "profile" / "user"
    library = user / "basic" / "Standard"
    library.mkdir(parents=True)
    code = _BRIDGE.read_text().replace("FOLDER_PATH", str(folder))
    for function in registry.all_functions():
        names = [f"a{number}" for number in range(len(function.parameters))]
        code += f"\nFunction {function.name}({', '.join(f'Optional {n}' for n in names)})\n"
        code += "".join(f"If IsMissing({name}) Then {name} = Empty\n" for name in names)
        code += f'{function.name} = Ask("{function.name}", Array({", ".join(names)}))\n'
        code += "End Function\n"
    (user / "registrymodifications.xcu").write_text(_SETTINGS)
    (library.parent / "script.xlc").write_text(
        f'<library:libraries {_LIBRARY}><library:library library:name="Standard" '
        'library:link="false"/></library:libraries>'
    )
    (library / "script.xlb").write_text(
        f'<library:library {_LIBRARY} library:name="Standard">'
        '<library:element library:name="Bridge"/></library:library>'
    )
    (library / "Bridge.xba").write_text(
        '<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Bridge" '
        f'script:language="StarBasic"><![CDATA[{code}]]></script:module>'
    )


def _serve(folder):
    while (folder / "asked").read_text() == "call\n":
        try:
            request = (folder / "request").read_bytes()
            (folder / "request").unlink()
            [[name]], *arguments = _ranges(request)
            result = answer(name, arguments)
            rows = result if isinstance(result, list) else [[result]]
            reply = "\x1e".join("\x1f".join(map(_encoded, row)) for row in rows)
            (folder / "reply").write_text(reply)
        except Exception as problem:
            (folder / "failure").write_text(repr(problem))
        (folder / "answered").write_text("done\n")


def _ranges(request):
    """As Basic's Put writes them: two lengths, then the cells column by column."""
    stream = io.BytesIO(request)
    while shape := stream.read(8):
        rows, columns = struct.unpack("<ii", shape)
        cells = [_cell(stream) for _ in range(rows * columns)]
        yield [cells[row::rows] for row in range(rows)]


def _cell(stream):
    """A type, then a value. Every number is a double, and an empty cell is the integer 0."""
    kind = stream.read(2)
    if kind == _DOUBLE:
        return struct.unpack("<d", stream.read(8))[0]
    length = int.from_bytes(stream.read(2), "little")
    if kind == _TEXT:
        return stream.read(length).decode()
    assert (kind, length) == (_INTEGER, 0), f"Basic wrote a cell of type {kind}."
    return None


def _encoded(cell):
    if isinstance(cell, int | float):
        return f"n{float(cell)!r}"
    return f"s{cell.code if isinstance(cell, CellError) else cell}"


def main():
    parser = argparse.ArgumentParser(description="Draw each sheet of a workbook as a PNG file.")
    parser.add_argument("book", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rows", type=int, default=60, help="0 for the first screen")
    parser.add_argument("--columns", type=int, default=24)
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    for picture in render(given.book.read_bytes(), given.folder, given.rows, given.columns):
        print(picture)


if __name__ == "__main__":
    main()
