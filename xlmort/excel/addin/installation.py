"""Puts the add-in where Excel loads it, and takes it away. Nothing needs admin rights."""

import os
import secrets
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from defusedxml import ElementTree

from xlmort.errors import XlmortError
from xlmort.excel.addin.build import build
from xlmort.excel.addin.launch import Launch
from xlmort.excel.addin.parts import CORE_PROPERTIES, DUBLIN_CORE

FILE_NAME = "xlmort.xlam"


@dataclass(frozen=True)
class Stamp:
    """What an add-in file says that it was built from."""

    version: str
    interpreter: str


def on_windows() -> bool:
    return sys.platform == "win32"


def addin_path(folder: Path | None) -> Path:
    """The add-in's place in `folder`, or else in the folder that Excel loads at start-up."""
    if folder is not None:
        return folder / FILE_NAME
    if not on_windows() or not os.environ.get("APPDATA"):
        raise XlmortError(
            "Excel's start-up folder is not here: the add-in runs only in Excel for Windows.",
            "Name a folder instead (see --help), or use xlmort new and xlmort calc.",
        )
    return Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART", FILE_NAME)


def is_store_python() -> bool:
    return "windowsapps" in PureWindowsPath(sys.base_prefix.lower()).parts


def refuse_hidden_from_excel(path: Path) -> None:
    """What the Microsoft Store's Python writes under AppData goes to a copy that only it sees."""
    if not is_store_python():
        return
    environment = [sys.prefix] if sys.prefix != sys.base_prefix else []
    for written in (os.path.abspath(path), *environment):
        if "appdata" in PureWindowsPath(written.lower()).parts:
            raise XlmortError(
                f"This Python is from the Microsoft Store, so Excel cannot see {written}.",
                "Install xlmort with a Python from python.org, or from a bundle.",
            )


def read_stamp(path: Path) -> Stamp | None:
    """None if the file is not an add-in that xlmort built."""
    try:
        with zipfile.ZipFile(path) as archive:
            core = ElementTree.fromstring(archive.read("docProps/core.xml"))
    except (zipfile.BadZipFile, KeyError, ValueError, ElementTree.ParseError):
        return None
    if core.findtext(f"{{{DUBLIN_CORE}}}title") != "xlmort":
        return None
    return Stamp(
        core.findtext(f"{{{CORE_PROPERTIES}}}version", ""),
        core.findtext(f"{{{DUBLIN_CORE}}}identifier", ""),
    )


def install(path: Path) -> Launch:
    """Build the add-in for this Python. An older one is replaced whole or not at all."""
    refuse_hidden_from_excel(path)
    _refuse_another_file(path)
    launch = Launch.current()
    content = build(launch)
    path.parent.mkdir(parents=True, exist_ok=True)
    # Excel opens every file in its start-up folder, so the draft is kept a level down. A folder
    # from tempfile would not do: on Windows, a file made in one stays readable by its owner alone.
    draft = path.parent / f".xlmort-{secrets.token_hex(4)}" / FILE_NAME
    draft.parent.mkdir()
    try:
        draft.write_bytes(content)
        draft.replace(path)
    except PermissionError:
        raise _in_use(path) from None
    finally:
        draft.unlink(missing_ok=True)
        draft.parent.rmdir()
    return launch


def uninstall(path: Path) -> bool:
    """Whether there was an add-in to remove."""
    if not path.exists():
        return False
    _refuse_another_file(path)
    try:
        path.unlink()
    except PermissionError:
        raise _in_use(path) from None
    return True


def _refuse_another_file(path: Path) -> None:
    if path.exists() and read_stamp(path) is None:
        raise XlmortError(f"{path} is damaged or was not built by xlmort.", "Move or delete it.")


def _in_use(path: Path) -> XlmortError:
    return XlmortError(f"{path} is in use or read-only.", "Close Excel, and run this again.")
