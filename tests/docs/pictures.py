"""Remakes the manual's pictures: the first screens of some sheets, on simulated data.

    python -m tests.docs.pictures

It needs LibreOffice, pdftoppm and Calibri or Carlito, a font of the same widths.
"""

import shutil
import tempfile
from pathlib import Path

from tests.shared import PROJECT
from tests.sheets.libreoffice import render
from tests.sheets.shipped import built_template

FOLDER = PROJECT / "docs" / "pictures"
PICTURES = {
    "annuity": {
        "About": "annuity-about",
        "Forecast": "annuity-forecast",
        "Improvement": "annuity-improvement",
        "Annuity": "annuity-price",
    },
    "life-pricing": {"Study": "life-study", "Pricing": "life-pricing"},
    "underwriting": {"Quote": "underwriting-quote"},
    "pension": {
        "About": "pension-about",
        "Data": "pension-data",
        "Cash flows": "pension-cash-flows",
    },
}
"""For each template, its sheets and the names of their pictures."""


def main():
    for template, names in PICTURES.items():
        with tempfile.TemporaryDirectory() as temporary:
            render(built_template(template)[1].package, temporary, rows=0, dots_per_inch=80)
            for sheet, name in names.items():
                print(shutil.copy(Path(temporary) / f"{sheet}.png", FOLDER / f"{name}.png"))


if __name__ == "__main__":
    main()
