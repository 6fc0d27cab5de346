"""Writes the zip file. The same Python and packages give the same bytes."""

import hashlib
import sys
import zipfile
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path

from xlmort.errors import XlmortError
from xlmort.excel.addin import installation
from xlmort.excel.bundle import contents
from xlmort.excel.bundle.contents import PACKAGES, Files
from xlmort.excel.bundle.unpacking import HASHES, PYTHON
from xlmort.tables.saving import atomic_file, refuse_existing

_ZIP_EPOCH = (1980, 1, 1, 0, 0, 0)
_RUN = rf'"%~dp0{PYTHON}\python.exe"'
_UNZIPPED = f"""@echo off
if exist {_RUN} goto unzipped
echo Extract the whole zip file first, and then run this from the new folder.
pause
exit /b 2
:unzipped
"""
_SCRIPTS = {
    "xlmort.cmd": f"@{_RUN} -m xlmort %*\n",
    "install.cmd": f"""{_UNZIPPED}{_RUN} -m xlmort.excel.bundle.unpacking
set status=%errorlevel%
pause
exit /b %status%
""",
    # Python cannot delete itself. This script may be among what goes, so one line does the rest.
    "uninstall.cmd": rf"""{_UNZIPPED}{_RUN} -m xlmort uninstall
if errorlevel 1 pause & exit /b 2
cd /d "%SystemRoot%"
pause
if not exist "%LOCALAPPDATA%\xlmort\bundles" exit /b 0
rmdir /s /q "%LOCALAPPDATA%\xlmort\bundles" & exit 0
""",
}


def write_bundle(path: Path, *, overwrite: bool = False) -> None:
    if not installation.on_windows():
        raise XlmortError("A bundle is a copy of this Python, so make it on a Windows PC.")
    if installation.is_store_python():
        raise XlmortError(
            "The Microsoft Store's Python cannot be copied.", "Use one from python.org instead."
        )
    refuse_existing(path, overwrite=overwrite)
    packages = {each: contents.package_files(each) for each in contents.required("xlmort")}
    interpreter = contents.interpreter_files(Path(sys.base_prefix))
    files = dict(interpreter)
    for each in packages.values():
        files |= each
    # pywin32 finds these beside python.exe, where otherwise its .pth file would have to run.
    files |= {at.name: at for name, at in files.items() if "/pywin32_system32/" in name}
    texts = {
        **_SCRIPTS,
        "LICENCES.txt": _licences(interpreter, packages),
        f"{PYTHON}/python{sys.version_info.major}{sys.version_info.minor}._pth": _paths(files),
    }
    with atomic_file(path, overwrite=overwrite) as draft:
        write_zip(draft, {f"{PYTHON}/{name}": at for name, at in files.items()}, texts)


def write_zip(path: Path, files: Files, texts: Mapping[str, str]) -> None:
    """The list of hashes is in the form that `sha256sum -c` reads."""
    hashes = []
    with zipfile.ZipFile(path, "w") as archive:

        def add(name: str, content: bytes) -> None:
            archive.writestr(zipfile.ZipInfo(name, _ZIP_EPOCH), content, zipfile.ZIP_DEFLATED)
            hashes.append(f"{hashlib.sha256(content).hexdigest()}  {name}\n")

        for name, text in texts.items():
            add(name, text.replace("\n", "\r\n").encode())
        for name in sorted(files):
            add(name, files[name].read_bytes())
        add(HASHES, "".join(hashes).encode())


def _paths(files: Files) -> str:
    """With a ._pth file, Python ignores the registry, the environment and any other Python."""
    folders = ["DLLs", "Lib", PACKAGES]
    for name, path in files.items():
        if name == f"{PACKAGES}/{path.stem}.pth":
            lines = map(str.strip, path.read_text("utf-8").splitlines())
            named = (line for line in lines if line and not line.startswith(("#", "import")))
            folders += [f"{PACKAGES}/{line}" for line in named]
    return "".join(f"{folder}\n" for folder in folders).replace("/", "\\")


def _licences(interpreter: Files, packages: Mapping[metadata.Distribution, Files]) -> str:
    parts = {f"Python {sys.version.split()[0]}: PSF-2.0": interpreter}
    for package, files in packages.items():
        parts[f"{package.name} {package.version}: {_licence(package)}"] = files
    lines = ["What this bundle holds, and where the terms of each part are."]
    for title, files in parts.items():
        lines += ["", title, *(f"    {PYTHON}/{name}" for name in _terms(list(files)))]
    return "\n".join(lines) + "\n"


def _licence(package: metadata.Distribution) -> str:
    fields = package.metadata
    classes = [each for each in fields.get_all("Classifier", []) if each.startswith("License")]
    named = [
        *fields.get_all("License-Expression", []),
        *(each.rpartition(":: ")[2] for each in classes),
        *fields.get_all("License", []),
    ]
    return named[0].partition("\n")[0] if named else "see its files"


def _terms(names: Sequence[str]) -> list[str]:
    words = ("licen", "copying", "notice")
    return [name for name in names if any(word in name.lower() for word in words)]
