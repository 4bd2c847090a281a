"""The file name of a printout."""

from app._files import safe_name
from app.domain.sheets import Heading


def pdf_name(heading: Heading | None, *parts: str) -> str:
    if heading:
        # A long name is cut here, or `safe_name` would cut off the part that tells files apart.
        whose = heading.codem or heading.emergency[:40]
        parts = ("ESERCITAZIONE" if heading.exercise else "", whose, *parts)
    return safe_name(" ".join(["Diario", *filter(None, parts)]).replace("/", "-") + ".pdf")
