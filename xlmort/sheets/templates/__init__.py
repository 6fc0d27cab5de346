"""The table of templates. Each is a module here that defines `workbook(tables)`.

`tables` is what `read_files` found in the user's files. With none, a template uses simulated data.
Modules are imported on first use, so that listing them is quick.
"""

import importlib
from collections.abc import Sequence
from typing import TYPE_CHECKING

from xlmort.errors import XlmortError, suggest

if TYPE_CHECKING:
    from xlmort.records.layout import Said
    from xlmort.sheets.layout import Workbook
    from xlmort.tables.files import FileTable

_OF_RECORDS = ("life-pricing", "pension")
DEFAULT = "starter"
TEMPLATES = {
    "starter": "From deaths and exposures to loaded rates and cohort life expectancy.",
    "life-pricing": "From policies to premiums, profit and a wellness programme's worth.",
    "annuity": "Annuity pricing: models compared, fans, annuity rates and stresses.",
    "pension": "From a scheme's members to liability, cash flows and longevity risk.",
    "underwriting": "A tree, a GLM and a scorecard, tested on held-out lives, and a quote.",
    "research": "Causes of death by nearest neighbours, and a neural mortality surface.",
    "self-test": "Every function beside an independent value, to qualify an installation.",
}


def template_workbook(
    name: str, tables: "Sequence[FileTable]" = (), said: "Said | None" = None
) -> "Workbook":
    """`said` is a mapping, for a template that takes policies or members."""
    if name not in TEMPLATES:
        raise XlmortError(f"There is no template '{name}'.", suggest(name, TEMPLATES))
    if said and name not in _OF_RECORDS:
        cure = f"Leave it out, or choose {' or '.join(_OF_RECORDS)}."
        raise XlmortError(f"The template {name} takes no mapping.", cure)
    module = importlib.import_module(f"{__name__}.{name.replace('-', '_')}")
    workbook: Workbook = module.workbook(tables, said) if said else module.workbook(tables)
    return workbook
