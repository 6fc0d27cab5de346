"""What a bundle's install.cmd runs: it copies the bundle into the user's profile and installs that.

So the unzipped folder can be deleted, or be on a network share. The bundle that was installed
before is removed only once the add-in points to the new one.
"""

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

from xlmort.errors import XlmortError

HASHES = "SHA256SUMS.txt"
PYTHON = "python"
_AGAIN = "Unzip it again, and check the virus scanner's quarantine."


def install_bundle(source: Path, bundles: Path) -> Path:
    """Returns the installed copy, a folder of `bundles` that is named after its contents."""
    listed = _read(source / HASHES)
    target = bundles / hashlib.sha256(listed).hexdigest()[:8]
    is_new = not (target / HASHES).exists()
    try:
        _copy(source, target, listed)
        if run_xlmort(target, "install"):
            raise XlmortError("The add-in was not installed, and any earlier one is as it was.")
    except BaseException:
        if is_new:
            shutil.rmtree(target, ignore_errors=True)
        raise
    for other in bundles.iterdir():
        if other != target and not source.resolve().is_relative_to(other.resolve()):
            shutil.rmtree(other, ignore_errors=True)
    return target


def run_xlmort(bundle: Path, command: str) -> int:
    return subprocess.call([bundle / PYTHON / "python.exe", "-m", "xlmort", command])


def _copy(source: Path, target: Path, listed: bytes) -> None:
    """Only listed files are copied, each checked against its hash. Sound copies are left alone."""
    for line in listed.decode(errors="replace").splitlines() or [""]:
        expected, _, name = line.partition("  ")
        copy = target / name
        if not name or ".." in Path(name).parts or Path(name).anchor:
            raise XlmortError(f"The bundle's {HASHES} is damaged.", _AGAIN)
        content = _read(source / name)
        if hashlib.sha256(content).hexdigest() != expected:
            raise XlmortError(f"{source / name} differs from the file that was bundled.", _AGAIN)
        if not copy.exists() or copy.read_bytes() != content:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
    (target / HASHES).write_bytes(listed)


def _read(path: Path) -> bytes:
    if not path.is_file():
        raise XlmortError(f"The bundle lacks {path}.", _AGAIN)
    return path.read_bytes()


def main() -> int:
    print("Checking and copying the files. This takes a minute or two.", flush=True)
    try:
        bundles = Path(os.environ["LOCALAPPDATA"], "xlmort", "bundles")
        installed = install_bundle(Path(sys.executable).parents[1], bundles)
    except (XlmortError, OSError) as problem:
        print(f"xlmort: {problem}", file=sys.stderr)
        return 2
    print(f"xlmort.cmd and uninstall.cmd are in {installed}.", flush=True)
    return run_xlmort(installed, "doctor")


if __name__ == "__main__":
    raise SystemExit(main())
