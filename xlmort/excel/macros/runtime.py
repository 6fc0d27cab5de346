"""Runs a button for addin/XlmortButtons.bas, which undoes the work if it fails.

The VBA calls `start`, and then `advance` until the reply is no longer "working". Each call is
short, so the status bar moves, Esc works, and Excel never gives up waiting.
"""

import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future, wait
from pathlib import Path
from typing import Any

import xlwings

from xlmort.cells.answers import explain
from xlmort.errors import XlmortError
from xlmort.excel.addin import transport
from xlmort.excel.macros.button import (
    Button,
    Found,
    FromFiles,
    FromModels,
    FromNothing,
    FromSelection,
    Selection,
    Sheets,
)
from xlmort.excel.macros.buttons import BUTTONS
from xlmort.sheets.layout import Sheet
from xlmort.sheets.live_writer import LiveWriter

_STEP_SECONDS = 0.25
_LONGEST_MESSAGE = 1000
"""A message box cuts off what is longer."""

_running: dict[str, Iterator[str]] = {}


@transport.exposed
def start(button_id: str, book: Any, addin_name: str, given: Any) -> object:
    _running.clear()
    _running[button_id] = _steps(button_id, book, addin_name, given)
    return advance(button_id)


@transport.exposed
def advance(button_id: str) -> object:
    until = time.monotonic() + _STEP_SECONDS
    reply = ["done", ""]
    try:
        if button_id not in _running:
            raise XlmortError("Python was restarted.", "Press the button again.")
        for progress in _running[button_id]:
            if time.monotonic() >= until:
                return transport.reply([["working", progress]])
    except Exception as problem:
        reply = ["failed", explain(problem)[:_LONGEST_MESSAGE]]
    _running.clear()
    return transport.reply([[*reply]])


def _steps(button_id: str, book: Any, addin_name: str, given: Any) -> Iterator[str]:
    button = next((each for each in BUTTONS if each.id == button_id), None)
    if button is None:
        raise XlmortError("The add-in is out of date.", "Close Excel and run: xlmort install")
    made = _in_background(button, given)
    started = time.monotonic()
    while not wait([made], _STEP_SECONDS).done:
        yield f"{button.label}, {time.monotonic() - started:.0f} s"
    sheets = made.result()
    from xlwings import _xlwindows  # loads only on Windows

    writer = LiveWriter(
        xlwings.Book(impl=_xlwindows.Book(book)),  # type: ignore[no-untyped-call, unused-ignore]
        addin_name,
        shares_names=isinstance(button.action, FromNothing) and button.action.new_book,
    )
    yield from writer.write([sheets] if isinstance(sheets, Sheet) else sheets)


def _in_background(button: Button, given: Any) -> Future[Sheets]:
    """Reading a large file can take minutes. This thread never touches Excel."""
    made: Future[Sheets] = Future()

    def work() -> None:
        try:
            made.set_result(_make(button, given))
        except Exception as problem:
            made.set_exception(problem)

    threading.Thread(target=work, daemon=True).start()
    return made


def _make(button: Button, given: Any) -> Sheets:
    match action := button.action:
        case FromSelection():
            try:
                return action.make(_selection(*given))
            except XlmortError as problem:
                raise XlmortError(f"{problem}\n\n{button.tip}") from None
        case FromFiles():
            try:
                return action.make([Path(name) for name in given])
            except OSError as problem:
                raise XlmortError(
                    f"{problem.filename} cannot be read: {problem.strerror}.",
                    "Close any program that has it open, or copy it to this computer.",
                ) from None
        case FromModels():
            return action.make([_found(*entry) for entry in given or ()])
        case FromNothing():
            return action.make()
    raise ValueError(f"{button.label} runs in VBA.")


def _selection(place_text: str, reference: str, values: object) -> Selection:
    place = transport.read_place(place_text)
    (rows,) = transport.trimmed([transport.read_rows(values)], [place])
    if len(rows) < 2:
        raise XlmortError(
            f"There is no table at {place.address}. Click a cell in the data, or select it with "
            "its header row."
        )
    return Selection(reference, rows)


def _found(place_text: str, formula: str, values: object, name: str = "") -> Found:
    address = transport.read_place(place_text).address
    return Found(address, formula, transport.read_rows(values), name.rpartition("!")[2])
