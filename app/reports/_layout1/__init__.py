"""Layout 1 of Scheda 9.

Seals name this layout, and issued PDFs are verified by drawing them again, so nothing here may
change what it draws: not a word, a width or a page break. A new look is a new package with the
next number. For the same reason the labels are spelled out here rather than taken from the domain.

The documents that are not sealed borrow its tables, so that they look alike.
"""

from app.reports._layout1._additions import Plate, Reproduction, Unshown, plate_pages
from app.reports._layout1._blocks import Particulars, closing_rows, heading_rows
from app.reports._layout1._cells import (
    BLANK,
    BODY,
    COLUMNS,
    SMALL,
    STRONG,
    TITLES,
    band,
    date_label,
    entry_cells,
    field,
    function_title,
    titles,
)
from app.reports._layout1._flow import GAP, WIDTH, Flow, Span, Strip, strip
from app.reports._layout1._frame import DRAFT, EXERCISE, Frame, subject
from app.reports._layout1._sheet import SheetContent, lay_out

__all__ = [
    "BLANK",
    "BODY",
    "COLUMNS",
    "DRAFT",
    "EXERCISE",
    "GAP",
    "SMALL",
    "STRONG",
    "TITLES",
    "WIDTH",
    "Flow",
    "Frame",
    "Particulars",
    "Plate",
    "Reproduction",
    "SheetContent",
    "Span",
    "Strip",
    "Unshown",
    "band",
    "closing_rows",
    "date_label",
    "entry_cells",
    "field",
    "function_title",
    "heading_rows",
    "lay_out",
    "plate_pages",
    "strip",
    "subject",
    "titles",
]
