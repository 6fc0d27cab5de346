"""The Python and the xlwings DLL that an add-in is tied to when it is built."""

import sys
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from xlmort.errors import XlmortError

ISOLATION = ("-E", "-P")
"""Keeps PYTHONPATH and the current folder off sys.path. -I would also hide `pip install --user`."""

_LONGEST_COMMAND = 2000
"""xlwings' DLL copies the command into 2,048 bytes."""


@dataclass(frozen=True)
class Launch:
    interpreter: str
    dll_folder: str
    xlwings_version: str
    server: str
    """Run as a script, it can listen before the package has loaded NumPy."""

    @classmethod
    def current(cls) -> "Launch":
        """This Python, without a console window where it has such a twin."""
        windowless = Path(sys.executable).with_name("pythonw.exe")
        xlwings = metadata.distribution("xlwings")
        dlls = [file for file in xlwings.files or () if file.match("xlwings64-*.dll")]
        return cls(
            str(windowless) if windowless.exists() else sys.executable,
            str(Path(dlls[0].locate()).resolve().parent) if dlls else sys.prefix,
            xlwings.version,
            str(Path(__file__).with_name("server.py")),
        )

    def dll(self, bits: int) -> Path:
        """The DLL for an Excel of 32 or 64 bits."""
        return Path(self.dll_folder) / f"xlwings{bits}-{self.xlwings_version}.dll"

    def command(self) -> str:
        """What the DLL gives to CreateProcess. No shell reads it, so & % ^ are ordinary."""
        command = f'"{self.interpreter}" {" ".join(ISOLATION)} "{self.server}" $(CLSID)'
        if fault := self._fault(command):
            raise XlmortError(
                f"Excel cannot start {self.interpreter}, because its path or xlmort's {fault}.",
                "Make a virtual environment in a plainly named folder, and install xlmort there.",
            )
        return command

    def _fault(self, command: str) -> str | None:
        paths = f"{self.interpreter} {self.server}"
        if '"' in paths or not paths.isprintable():
            return "holds a quote or a control character"
        if "$(" in paths:
            return "holds $(, which xlwings expands"
        if len(command.encode()) > _LONGEST_COMMAND:
            return "is too long"
        if sys.platform == "win32" and command.encode("mbcs", "replace").decode("mbcs") != command:
            return "holds letters outside this computer's code page"
        return None
