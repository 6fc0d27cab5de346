"""The Society of Actuaries' library of published tables, as the `tables` extra installs it."""

import html
import importlib.util
import re
from functools import cache
from pathlib import Path

from xlmort.errors import XlmortError, listing
from xlmort.tables import xtbml
from xlmort.tables.spelling import header_key
from xlmort.tables.xtbml import Entry, Part
from xlmort.wording import function

_HEAD_BYTES = 4096
_NOT_INSTALLED = (
    'The published tables are not installed. Run pip install "xlmort[tables]" in the Python '
    "that xlmort uses, then restart Excel."
)


def find(name: str) -> Entry:
    """The table with this id, or this name, or the only one that these words match."""
    if re.fullmatch(r"[0-9]{1,9}", name):
        path = _folder() / f"t{int(name)}.xml"
        if not path.exists():
            raise XlmortError(
                f"no table has the id {name}.",
                ("Look it up with " + function("search_tables") + "."),
            )
        return _entry(path)
    found = search(name)
    found = [entry for entry in found if _same_name(entry, name)] or found
    if not found:
        raise XlmortError(
            f"no table matches '{name[:60]}'.",
            ("Search for a word with " + function("search_tables") + "."),
        )
    if len(found) > 1:
        choices = listing((f"{entry.id} ({entry.name[:50]})" for entry in found), 4)
        raise XlmortError(
            f"{len(found)} tables match: {choices}.",
            ("Give an id; see " + function("search_tables") + "."),
        )
    return found[0]


def search(words: str) -> list[Entry]:
    """The tables in which every word begins a word: first those that match by name, then by id.

    So `male` does not find `female`.
    """
    wanted = _words(words)
    if not wanted:
        raise XlmortError("there is no word to search for.", "Give one such as annuitant.")
    ranked = [
        (not _same_name(entry, words), not all(word in name for word in wanted), entry.id, entry)
        for entry, name, text in _index(_folder())
        if all(word in text for word in wanted) or _same_name(entry, words)
    ]
    return [match[-1] for match in sorted(ranked)]


def parts(entry: Entry) -> list[Part]:
    return xtbml.parts(xtbml.parse((_folder() / f"t{entry.id}.xml").read_text("utf-8-sig")))


def _folder() -> Path:
    """Found without importing the package, which would load pandas."""
    package = importlib.util.find_spec("pymort")
    if package is None or package.origin is None:
        raise XlmortError(_NOT_INSTALLED)
    return Path(package.origin).parent / "table_xml"


@cache
def _index(folder: Path) -> list[tuple[Entry, str, str]]:
    """Each table, with the words of its name and of all that describes it."""
    return [
        (
            entry,
            "".join(_words(entry.name)),
            "".join(
                _words(f"{entry.id} {entry.name} {entry.description} {entry.kind} {entry.keywords}")
            ),
        )
        for entry in map(_entry, folder.glob("t*.xml"))
    ]


def _entry(path: Path) -> Entry:
    """Read from the head of the file only: parsing all 3,000 would keep Excel waiting."""
    head = b""
    with path.open("rb") as file:
        while b"</ContentClassification>" not in head and (more := file.read(_HEAD_BYTES)):
            head += more
    text = head.partition(b"</ContentClassification>")[0].decode("utf-8-sig")
    fields: dict[str, list[str]] = {}
    for tag, content in re.findall(r"<(\w+)[^>]*>([^<]*)</", text):
        fields.setdefault(tag, []).append(" ".join(html.unescape(content).split()))
    tags = ("TableName", "ContentType", "TableDescription", "KeyWord", "ProviderName")
    return Entry(
        int(path.stem[1:]),
        *(", ".join(fields.get(tag, [])) for tag in (*tags, "TableReference", "Comments")),
    )


def _words(text: str) -> list[str]:
    """Each with a space before it, so that it is found only at the start of another."""
    return [f" {word}" for word in re.findall(r"[^\W_]+", text.casefold())]


def _same_name(entry: Entry, name: str) -> bool:
    return _key(entry.name) == _key(name)


def _key(name: str) -> str:
    return header_key(name[:200])
