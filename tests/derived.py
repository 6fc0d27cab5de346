"""Writes every file that derives from the declarations: `python -m tests.derived`."""

from tests.compatibility.frozen import freeze
from tests.docs.generated import PAGES

if __name__ == "__main__":
    for path, page in PAGES.items():
        path.write_text(page(), encoding="utf-8")
    freeze()
