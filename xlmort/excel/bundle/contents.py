"""The files of this Python and of the installed packages that xlmort requires."""

import json
import posixpath
import re
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path, PurePosixPath

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from xlmort.errors import XlmortError

Files = dict[str, Path]
"""By its name within the bundle's Python, where each file is now."""

PACKAGES = "Lib/site-packages"
_UNUSED_LIBRARY = {
    *("site-packages", "test", "ensurepip", "venv", "lib2to3"),
    *("idlelib", "tkinter", "turtledemo"),
}
_UNUSED_EXTENSIONS = ("_test", "_ctypes_test", "_tkinter", "tcl", "tk8", "xxlimited")
_FOR_BUILDING = {".a", ".c", ".cc", ".chm", ".cpp", ".h", ".lib", ".pdb", ".pxd", ".pyc", ".pyx"}
_PLAIN_INSTALL = "Make a virtual environment, install xlmort there with pip, and bundle from that."


def required(name: str) -> list[metadata.Distribution]:
    """An installed package and all that it requires on this system, but not its own extras."""
    found: dict[str, metadata.Distribution] = {}
    waiting, seen = [(name, "")], set()
    while waiting:
        wanted, extra = waiting.pop()
        key = canonicalize_name(wanted)
        if (key, extra) in seen:
            continue
        seen.add((key, extra))
        try:
            found[key] = metadata.distribution(wanted)
        except metadata.PackageNotFoundError:
            raise XlmortError(f"{wanted} is not installed.", _PLAIN_INSTALL) from None
        for need in map(Requirement, found[key].requires or ()):
            if need.marker is None or need.marker.evaluate({"extra": extra}):
                waiting += [(need.name, each) for each in ("", *need.extras)]
    return [found[key] for key in sorted(found)]


def package_files(package: metadata.Distribution) -> Files:
    """What pip recorded, without tests, and without what holds this computer's paths."""
    origin = json.loads(package.read_text("direct_url.json") or "{}")
    by_conda = (package.read_text("INSTALLER") or "").strip() == "conda"
    if not package.files or by_conda or origin.get("dir_info", {}).get("editable"):
        raise XlmortError(f"{package.name} is editable, or not installed by pip.", _PLAIN_INSTALL)
    files = {}
    for file in package.files:
        # Some wheels record their files with backslashes.
        name = posixpath.normpath(f"{PACKAGES}/{file}".replace("\\", "/"))
        # Outside the packages' folder, only xlwings' DLLs are of use.
        wanted = name.startswith(f"{PACKAGES}/") or (file.suffix == ".dll" and name[:2] != "..")
        if wanted and not _is_surplus(PurePosixPath(name)):
            files[name] = Path(file.locate())
    return files


def interpreter_files(home: Path) -> Files:
    """`home` is where Python was installed, by python.org's installer or by conda."""
    programs = [home / "python.exe", home / "pythonw.exe"]
    extensions = [
        path
        for path in sorted((home / "DLLs").iterdir())
        if path.suffix in (".pyd", ".dll") and not path.name.startswith(_UNUSED_EXTENSIONS)
    ]
    library = [
        path
        for entry in sorted((home / "Lib").iterdir())
        if entry.name not in _UNUSED_LIBRARY
        for path in (entry, *sorted(entry.rglob("*")))
        if path.is_file() and path.suffix != ".pyc"
    ]
    paths = [*programs, *home.glob("*.dll"), *home.glob("LICENSE*"), *extensions, *library]
    files = {path.relative_to(home).as_posix(): path for path in paths}
    for path in _linked(extensions, home / "Library" / "bin"):
        if path.name not in files:
            files[f"DLLs/{path.name}"] = path
    return files


def _is_surplus(name: PurePosixPath) -> bool:
    if name.parts[2:3] and name.parts[2].endswith(".dist-info"):
        return name.name == "direct_url.json"
    # NumPy has imported a private module from among its tests.
    is_test = "tests" in name.parts and not (name.name.startswith("_") and name.suffix == ".py")
    return is_test or name.suffix in _FOR_BUILDING


def _linked(programs: list[Path], folder: Path) -> Iterator[Path]:
    """The DLLs in `folder` that these name, at any remove. conda keeps Python's among others."""
    unused = {path.name.lower().encode(): path for path in folder.glob("*.dll")}
    waiting = list(programs)
    while waiting and unused:
        for name in re.findall(rb"(?<=\0)[\w.+-]+\.dll(?=\0)", waiting.pop().read_bytes().lower()):
            if name in unused:
                waiting.append(unused.pop(name))
                yield waiting[-1]
