"""Builds xlmort.xlam. The same inputs give the same bytes.

The container is the add-in template of the installed xlwings. Its VBA is removed whole: that code
takes the interpreter, the import path and even Python source from whichever workbook is active.
"""

import io
import re
import tempfile
import zipfile
from importlib import metadata
from pathlib import Path

from pyopenvba import ExcelFile

from xlmort.cells import registry
from xlmort.errors import XlmortError
from xlmort.excel.addin import parts, vba
from xlmort.excel.addin.launch import Launch
from xlmort.excel.macros.buttons import BUTTONS

_SHEET = "Sheet2"
_ZIP_EPOCH = (1980, 1, 1, 0, 0, 0)


def build(launch: Launch) -> bytes:
    functions = registry.all_functions()
    files = _template_with(vba.modules(launch, functions, BUTTONS))

    def patch(name: str, pattern: str, replacement: str) -> None:
        text, count = re.subn(pattern, lambda _: replacement, files[name].decode())
        if count != 1:
            raise _unexpected_template(f"{pattern} in {name}")
        files[name] = text.encode()

    workbook = "xl/workbook.xml"
    patch(workbook, r"<mc:AlternateContent.*</mc:AlternateContent>", "")
    patch(workbook, r'"_myaddin\.conf"', '"xlmort"')
    patch(workbook, r"<definedNames ?/>", parts.function_category())
    patch(workbook, r"<calcPr [^>]*/>", "<calcPr/>")
    patch(workbook, r"(?=</extLst>)", parts.argument_help(functions))
    patch("_rels/.rels", r"customUI/customUI\.xml", "customUI/customUI14.xml")
    del files["customUI/customUI.xml"]
    files["customUI/customUI14.xml"] = parts.ribbon(BUTTONS).encode()
    files["xl/worksheets/sheet1.xml"] = parts.empty_sheet(_SHEET).encode()
    files["xl/sharedStrings.xml"] = parts.no_strings().encode()
    files["docProps/core.xml"] = parts.properties(launch).encode()
    return _zipped(files)


def template_path() -> Path:
    xlwings = metadata.distribution("xlwings")
    return Path(str(xlwings.locate_file("xlwings/quickstart_addin_ribbon.xlam")))


def _template_with(modules: dict[str, str]) -> dict[str, bytes]:
    """The template's parts, with these modules and xlwings' licence notice as its only VBA."""
    with tempfile.TemporaryDirectory() as folder, ExcelFile(template_path()) as template:
        project = template.vba_project()
        notice = re.search(
            r"'xlwings is distributed under.*?SUCH DAMAGE\.",
            template.get_module("xlwings"),
            re.DOTALL,
        )
        if notice is None or _SHEET not in template.module_names():
            raise _unexpected_template("licence notice or sheet")
        for name in template.module_names():
            if name not in ("ThisWorkbook", _SHEET):
                project.delete_module(name)
        # Unused, and a reference that a computer lacks stops the whole project from compiling.
        template.remove_reference("MSForms")
        licence = "".join(f"{line}\r\n" for line in notice[0].splitlines())
        for name, source in {**modules, "XlwingsLicence": licence}.items():
            if name == "ThisWorkbook":
                template.set_module(name, source)
            else:
                project.add_module(name, source)
        saved = Path(folder) / "xlmort.xlam"
        template.save(saved)
        with zipfile.ZipFile(saved) as archive:
            return {name: archive.read(name) for name in archive.namelist()}


def _zipped(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            entry = zipfile.ZipInfo(name, _ZIP_EPOCH)
            entry.create_system = 0
            archive.writestr(entry, files[name], zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _unexpected_template(missing: str) -> XlmortError:
    return XlmortError(
        f"The add-in template of xlwings {metadata.version('xlwings')} has no {missing}.",
        "Install xlmort again with pip, which brings the xlwings that it needs.",
    )
