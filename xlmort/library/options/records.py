"""What a user can say of policies or members, for every function that reads them."""

from typing import Annotated, Any, Literal

from xlmort.declaring import Options, Pairs
from xlmort.records.edited_mapping import with_mapping
from xlmort.records.layout import Said
from xlmort.tables.source import Source
from xlmort.tables.values import to_label

MappingTable = Annotated[
    Source,
    "The result of `columns()`, as edited. With it nothing is guessed, and a column or label that "
    "it lacks or leaves at ? is refused.",
]


class RecordOptions(Options):
    """
    Args:
        dates: The order in text such as 01/02/2020: dmy or mdy. Default: as a day above 12 shows,
            or else refused.
    """

    dates: Literal["dmy", "mdy"] | None = None
    columns: Annotated[
        dict[str, Any] | None,
        Pairs({"birth": "Geboren"}, "a role and a header, with a colon between"),
        'Roles of headers, perhaps with a unit, as in `{"birth": "Geboren", "amount_monthly": '
        '"Rente"}`. A role or a header with none is ignored. Default: as the headers say.',
    ] = None
    labels: Annotated[
        dict[str, Any] | None,
        Pairs({"D": "deferred"}),
        'Meanings of codes, as in `{"D": "deferred", "P": "pensioner"}`. Default: usual words.',
    ] = None

    def said(self, mapping: Source | None, assumed: dict[str, Any] | None = None) -> Said:
        pairs = (self.columns, self.labels, assumed)
        columns, labels, values = (
            {x: to_label(y) for x, y in (each or {}).items()} for each in pairs
        )
        said = Said(columns, labels, values)
        return said if mapping is None else with_mapping(said, mapping)
