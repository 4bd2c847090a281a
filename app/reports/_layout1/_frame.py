"""The top and bottom margins: what lets a loose page be put back in its place."""

from collections.abc import Sequence

from msgspec import Struct

from app.reports._layout1._flow import BOTTOM, LEFT, THIN, WIDTH
from app.reports._layout1._text import clip, measure
from app.reports._marks import Page, Rule, Style, Text

DRAFT = "BOZZA"
EXERCISE = "ESERCITAZIONE"
SUPPLEMENT = "SUPPLEMENTO"

_RIGHT = LEFT + WIDTH
_TITLE = Style(12, 14, bold=True)
_STAMP = Style(10.5, 12, bold=True)
_PLAIN = Style(8, 10)
_STRONG = Style(8, 10, bold=True)


def subject(*names: str) -> str:
    """Names side by side, each cut short so that a long one cannot push the others out."""
    return "  ·  ".join(clip(name, _PLAIN, 160) for name in names if name)


class Frame(Struct, frozen=True):
    title: str
    subject: str
    stamps: Sequence[str]
    identity: str
    status: str
    counter: str = "Pagina"

    def put_on(self, pages: Sequence[Page]) -> None:
        for number, page in enumerate(pages, 1):
            page.texts[:0] = self._top(page)
            count = f"{self.counter} {number} di {len(pages)}"
            start = _RIGHT - measure(count, _STRONG)
            page.rules.append(Rule(LEFT, BOTTOM + 8, _RIGHT, BOTTOM + 8, THIN))
            page.texts += [
                Text(LEFT, BOTTOM + 19, _STRONG, [clip(self.identity, _STRONG, start - LEFT - 12)]),
                Text(start, BOTTOM + 19, _STRONG, [count]),
                Text(LEFT, BOTTOM + 29, _PLAIN, [clip(self.status, _PLAIN, WIDTH)]),
            ]

    def _top(self, page: Page) -> list[Text]:
        texts = [Text(LEFT, 44, _TITLE, [self.title])]
        right: float = _RIGHT
        for stamp in self.stamps:
            left = right - measure(stamp, _STAMP) - 12
            corners = [(left, 31), (right, 31), (right, 48), (left, 48)]
            page.rules += [Rule(*corners[side - 1], *corners[side], 1.6) for side in range(4)]
            texts.append(Text(left + 6, 43.3, _STAMP, [stamp]))
            right = left - 6
        return [*texts, Text(LEFT, 60, _PLAIN, [clip(self.subject, _PLAIN, WIDTH)])]
