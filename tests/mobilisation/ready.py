"""Small readiness boards. Every module in them is invented."""

from app.domain.readiness import Level, ModuleCard
from app.post import ModuleRow

FIELDS = ("name", "comando", "level", "crew")


def declare(post, *modules):
    """Each is `name comando [crew [level]]`, with `-` for a crew of its own."""
    rows = []
    for line, text in enumerate(modules):
        name, comando, crew, level = (*text.split(), *("-", "immediate")[len(text.split()) - 2 :])
        card = ModuleCard(name, comando=comando, level=Level(level), crew=crew.strip("-"))
        rows.append(ModuleRow(line, card, FIELDS))
    post.readiness.import_rows(rows)


def declare_few(post):
    """At level 2, for Rieti: one MO.SAF and one MC.ASS are wanted, and Terni has one crew."""
    declare(
        post,
        "MO.SAF-UMB-01 TR terni",
        "MC.ASS-UMB-01 TR terni",
        "MO.CRAB-UMB-01 TR terni",
        "MO.SAF-TOS-01 FI",
        "MO.SAF-LOM-01 MI",
        "MO.SOCC-SAR-01 NU",
        "MO.SOCC-MAR-01 AN - reinforcement",
        "MO.EC-LAZ-01 RM roma",
        "MO.USARL-LAZ-01 RM roma",
    )


def names(modules):
    return [each.name for each in modules]
