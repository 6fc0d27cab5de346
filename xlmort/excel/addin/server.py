"""The process that Excel starts: `python -m xlmort.excel.addin.server CLSID`."""

import os
import sys
from pathlib import Path

_LARGEST_LOG = 1_000_000


def log_path() -> Path:
    return Path(os.environ.get("LOCALAPPDATA") or Path.home()) / "xlmort" / "addin.log"


def main(clsid: str) -> None:
    # Excel hands down its current folder, which may be a workbook's. Windows looks there for DLLs.
    os.chdir(sys.prefix)
    _log_output()
    import xlwings

    xlwings.serve(clsid)  # type: ignore[call-arg, unused-ignore]


def _log_output() -> None:
    """The process has no console, so warnings and tracebacks go to a file."""
    path = log_path()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        full = path.exists() and path.stat().st_size > _LARGEST_LOG
        log = path.open("w" if full else "a", buffering=1, encoding="utf-8")
    except OSError:
        log = Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115
    sys.stdout = sys.stderr = log


if __name__ == "__main__":
    main(sys.argv[1])
