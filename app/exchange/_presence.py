"""The table of presence and hours that the administration asks for."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from app.domain.forces import PresenceRow
from app.exchange._records import Column, Value

# Totals have columns of their own, so that summing a column counts no hour twice.
COLUMNS = (
    Column("comando", "Comando"),
    Column("squad", "Squadra", width=22),
    Column("name", "Nominativo", width=28),
    Column("rank", "Qualifica", width=11),
    Column("people", "Persone", width=10),
    Column("row", "Riga", width=9),
    Column("day", "Giorno", width=12),
    Column("phase", "Fase", width=7),
    Column("hours", "Ore di presenza a persona"),
    Column("duty_hours", "Ore di servizio a persona"),
    Column("total_days", "Totale giorni", width=10),
    Column("total_hours", "Totale ore di presenza a persona"),
    Column("total_duty_hours", "Totale ore di servizio a persona"),
)
_UNNAMED = "Personale non elencato"


def presence_rows(hours: Sequence[PresenceRow]) -> list[dict[str, Value]]:
    """Each person's days, and then their total."""
    people: defaultdict[tuple[str, str, str, str, int, int], list[PresenceRow]] = defaultdict(list)
    namesakes = Counter[object]()
    for each in hours:
        who = (each.comando, each.squad, each.name or _UNNAMED, each.rank, each.people)
        namesakes[who, each.day] += 1
        people[*who, namesakes[who, each.day]].append(each)
    rows: list[dict[str, Value]] = []
    for (comando, squad, name, rank, count, _namesake), days in people.items():
        person: dict[str, Value] = {
            "comando": comando,
            "squad": squad,
            "name": name,
            "rank": rank,
            "people": count,
        }
        rows += [
            {
                **person,
                "row": "giorno",
                "day": each.day,
                "phase": each.phase,
                "hours": each.hours,
                "duty_hours": each.duty_hours,
            }
            for each in days
        ]
        rows.append(
            {
                **person,
                "row": "totale",
                "total_days": len(days),
                "total_hours": round(sum(each.hours for each in days), 2),
                "total_duty_hours": round(sum(each.duty_hours for each in days), 2),
            }
        )
    return rows
