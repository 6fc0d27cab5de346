"""Writes files whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from xlmort.errors import XlmortError


def refuse_existing(path: Path, *, overwrite: bool) -> None:
    """Call this before slow work, so that the user need not wait to be refused."""
    if path.is_dir():
        raise XlmortError(f"{path} is a folder.", "Give the name of a file.")
    if os.path.lexists(path) and not overwrite:
        raise XlmortError(f"{path} already exists.", "Choose another name, or add --force.")
    if not path.parent.is_dir():
        raise XlmortError(f"The folder {path.parent} does not exist. Create it first.")


@contextmanager
def atomic_file(path: Path, *, overwrite: bool = False) -> Iterator[Path]:
    """Yields a temporary path, which becomes `path` only if the block ends without an error."""
    refuse_existing(path, overwrite=overwrite)
    temporary = path.with_name(f".{path.stem[:40]}.{secrets.token_hex(4)}{path.suffix}")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        refuse_existing(path, overwrite=overwrite)
        try:
            os.replace(temporary, path)
        except PermissionError:
            raise XlmortError(
                f"{path} cannot be replaced.", "If Excel has it open, close it."
            ) from None
    finally:
        temporary.unlink(missing_ok=True)
