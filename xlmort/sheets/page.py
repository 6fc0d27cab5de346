"""Builds a sheet in the house style.

    A        B       C                 E        F        G               I ...
    The question
    How the page answers it                                              Back
    The answer, in a sentence                                            Caption    Caption
    Inputs                             Results                           header     header
    label    input   what it means     label    result   what it means   spill ...  spill ...
    Warnings                           +--------- main chart ---------+
    Links to the tables                |                              |
    Notes                              +------------------------------+
    - - - - - - - - - - - the first screen ends here - - - - - - - - - -
    what did not fit, and the further charts

A page says what it holds, in any order, and `sheet` decides where it goes. Tables stand side by
side in the order of their adding, and nothing is ever put beneath one, so each has room to grow.
"""

from collections.abc import Sequence
from dataclasses import replace

from xlmort.cells.addresses import Area
from xlmort.sheets.charts import Placed
from xlmort.sheets.layout import OK, WARNING, Caution, Chart, Formula, Sheet, quoted
from xlmort.sheets.page_screen import Screen
from xlmort.sheets.page_screen import Shown as Shown
from xlmort.sheets.page_tables import Live as Live
from xlmort.sheets.panels import HELP, LABEL, VALUE, Entry, Piece, Section, lines_of
from xlmort.tables.values import Cell


class Page(Screen):
    """Its `title` is the question that it answers.

    Without `charts` it has one panel, and its tables start on the first screen. Without a `panel`
    they start in column A.
    """

    def __init__(
        self,
        name: str,
        title: str,
        explanation: str,
        *,
        panel: bool = True,
        charts: bool = True,
    ) -> None:
        super().__init__(name, title, explanation, panels=panel * (1 + charts))
        self._heading = ""
        self._open: dict[int, Section] = {}
        self._cautions: list[Caution] = []

    def answer(self, formula: str) -> None:
        """A formula for the sentence that answers the title. See `phrases.sentence`."""
        self._answer = formula

    def heading(self, text: str) -> None:
        self._heading, self._open = text, {}

    def text(self, paragraph: str, *, label: str = "", link: str = "") -> None:
        """The `label` leads to the sheet named by `link`."""
        labelled = [Piece(LABEL, LABEL, label, "link" if link else "text", link=link)] * bool(label)
        self._note([*labelled, Piece(VALUE if label else LABEL, HELP, paragraph, "paragraph")])

    def input(
        self,
        label: str,
        name: str,
        value: Cell,
        meaning: str = "",
        *,
        choices: Sequence[str] = (),
        number_format: str = "General",
    ) -> str:
        """A cell for the user to change. Text is formatted as text, so `1-4` is never a date."""
        shown_as = "@" if isinstance(value, str) else number_format
        content = None if value == "" else value
        cell = Piece(VALUE, VALUE, content, "input", shown_as, name, 1, choices)
        self._add(self._inputs, _line(label, cell, meaning))
        return name

    def long_input(
        self, label: str, name: str, value: str, meaning: str = "", *, choices: Sequence[str] = ()
    ) -> str:
        """Text that needs the panel's width, with its meaning below."""
        cell = Piece(VALUE, HELP, value or None, "long input", "@", name, choices=choices)
        self._add(self._inputs, [Piece(LABEL, LABEL, label, "text"), cell])
        if meaning:
            self._add(self._inputs, [Piece(VALUE, HELP, meaning, "note")])
        return name

    def result(
        self,
        label: str,
        name: str,
        formula: str,
        meaning: str = "",
        *,
        number_format: str = "General",
    ) -> str:
        """A formula that gives one value. The first results are those on the first screen."""
        cell = Piece(VALUE, VALUE, Formula(0, 0, formula), "result", number_format, name)
        self._add(self._results, _line(label, cell, meaning))
        return name

    def warning(self, label: str, name: str, condition: str, meaning: str) -> None:
        """A cell that turns red when `condition` is true, or fails. About gathers them all.

        `meaning` is then shown beside it.
        """
        formula = f'=IFERROR(IF({condition}, "{WARNING}", "{OK}"), "{WARNING}")'
        cell = Piece(VALUE, VALUE, Formula(0, 0, formula), "status", name=name)
        said = Formula(0, 0, f'=IF({name} = "{OK}", "", {quoted(meaning)})')
        lines = lines_of(meaning, self._panels[0].widths[HELP], "note")
        self._warnings.entries.append(
            [*_line(label, cell, ""), Piece(HELP, HELP, said, "note", lines=lines)]
        )
        self._cautions.append(Caution(label, name, meaning))

    def remark(self, formula: str, lines: int = 2, *, name: str = "") -> None:
        """A formula that gives one piece of text, wrapped across the panel.

        Its cell is merged, where Excel allows no array formula. So it must not use SEQUENCE.
        """
        self._note(
            [Piece(LABEL, HELP, Formula(0, 0, formula), "paragraph", name=name, lines=lines)]
        )

    def notes(self, label: str, block: Placed | str, lines: int = 4, *, name: str = "") -> None:
        """A block's notes, wrapped so that they can be read in full."""
        joined = f'TEXTJOIN(" ", TRUE, MORT_GET({block}, "notes"))'
        self.remark(f'=SUBSTITUTE({joined}, "notes", {quoted(f"{label}:")}, 1)', lines, name=name)

    def closing_notes(self, statistics: str, lines: int = 3, *, name: str = "") -> None:
        """The rows labelled note that end a table of statistics, wrapped likewise."""
        whole, label = f'TEXTJOIN("|", FALSE, {statistics})', '"|note|"'
        notes = f"MID({whole}, FIND({label}, {whole} & {label}), LEN({whole}))"
        text = f'SUBSTITUTE(SUBSTITUTE({notes}, {label}, "Notes: ", 1), {label}, " ")'
        self.remark(f"={text}", lines, name=name)

    def chart(self, chart: Chart, *, main: bool = False) -> None:
        """A chart from `xlmort.sheets.charts`. The first is the `main` one, unless another is."""
        self._charts.insert(0 if main else len(self._charts), chart)

    def cell(self, name: str) -> Area:
        """Where an input or a result has been put by `sheet`."""
        return self._cells[name]

    def sheet(self) -> Sheet:
        return replace(self._arranged(), cautions=tuple(self._cautions))

    def _add(self, sections: list[Section], entry: Entry) -> None:
        if id(sections) not in self._open:
            sections.append(self._open.setdefault(id(sections), Section(self._heading)))
        self._open[id(sections)].entries.append(entry)

    def _note(self, entry: Entry) -> None:
        """Under a heading that inputs or results have taken, it joins the page's general notes."""
        if not self._heading or self._open.keys() - {id(self._notes)}:
            self._notes[0].entries.append(entry)
        else:
            self._add(self._notes, entry)


def _line(label: str, cell: Piece, meaning: str) -> Entry:
    meant = [Piece(HELP, HELP, meaning, "note")] * bool(meaning)
    return [Piece(LABEL, LABEL, label, "text"), cell, *meant]
