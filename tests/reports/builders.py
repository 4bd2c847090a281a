"""Sheets with real seals, made without a store. All people and events are invented."""

from collections.abc import Sequence
from datetime import date
from hashlib import sha256
from io import BytesIO
from typing import Any

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from msgspec.structs import replace
from PIL import Image, ImageDraw

from app.domain.entries import Attachment, Entry, Kind
from app.domain.log import NO_PREVIOUS, Event, Log, sign_event
from app.domain.records import Record
from app.domain.sheets import (
    Ending,
    Form,
    Heading,
    ListedEntry,
    PrintableSheet,
    Proof,
    Role,
    Row,
    Section,
    Signature,
)

KEY = Ed25519PrivateKey.from_private_bytes(bytes(range(32)))
LOG = Log(KEY.public_key().public_bytes_raw(), b"s" * 16, b"n" * 16)
DAY = date(2026, 3, 12)
MORNING = 1_773_298_800_000
HEADING = Heading("Sisma Valle Inventata", "N1SISMA120326", "PCA Borgo Finto", exercise=False)
LEADS = {
    "Comando": "DCS Ferraro",
    "Operativa": "IA Marchetti",
    "Pianificazione": "CR Bellandi",
    "Logistica": "VC Cannavò",
    "Amministrazione": "",
}


def entry(text: str = "Squadra 3 sul posto.", **fields: Any) -> Entry:
    usual = {"time": MORNING, "day": DAY, "function": "Operativa", "author": "CS Esposito"}
    return Entry(text=text, **usual | {"source": "radio"} | fields)


def event(record: Record, seq: int = 1) -> Event:
    return sign_event(
        LOG,
        KEY.sign,
        seq=seq,
        previous=NO_PREVIOUS,
        clock=seq,
        wall=MORNING,
        type=record.TYPE,
        body=record.encode(),
        salt=bytes(16),
    )


def sheet(
    entries: Sequence[Entry] = (),
    *,
    sealed: bool = True,
    rows: dict[int, dict[str, Any]] | None = None,
    leads: dict[str, str] = LEADS,
    **fields: Any,
) -> PrintableSheet:
    """`rows` sets fields of the nth entry's row, and `fields` those of the form."""
    events = [replace(event(each, seq), signature=None) for seq, each in enumerate(entries, 1)]
    placed: dict[str, list[Row]] = {function: [] for function in leads}
    for index, (each, logged) in enumerate(zip(entries, events, strict=True)):
        row = Row(logged.id, f"{8 + index // 60 % 12:02}:{index % 60:02}")
        placed[each.function].append(replace(row, **(rows or {}).get(index, {})))
    form = Form(
        layout=1,
        number=12,
        seat="P1",
        day=DAY,
        emergency=HEADING.emergency,
        codem=HEADING.codem,
        post=HEADING.post,
        exercise=False,
        room_lead="CR Bellandi",
        sections=tuple(Section(name, lead, tuple(placed[name])) for name, lead in leads.items()),
        started=MORNING,
        started_label="08:00",
    )
    if sealed:
        signatures = (
            Signature(Role.OUTGOING, "CR Bellandi", pin=True),
            Signature(Role.INCOMING, "VE De Santis", override="PIN dimenticato"),
        )
        form = replace(form, ended_label="20:00", ending=Ending.HANDOVER, signatures=signatures)
        form = replace(form, ended=MORNING + 43_200_000, signed_label="12/03/2026 20:02")
    form = replace(form, **fields)
    proof = Proof(event(form, len(events) + 1), tuple(events)) if sealed else None
    by_id = {logged.id: each for logged, each in zip(events, entries, strict=True)}
    return PrintableSheet(form, by_id, str(form.number), proof)


def numbered(count: int) -> list[Entry]:
    return [entry(f"Voce numero {number:04}.") for number in range(count)]


def listed(each: Entry, time: str = "08:00", *, sealed: bool = True) -> ListedEntry:
    return ListedEntry(each.day, Row("0" * 64, time), each, "12" if sealed else "13", sealed)


def attachment(name: str, content: bytes) -> Attachment:
    return Attachment(name, sha256(content).hexdigest(), len(content))


def picture(size: tuple[int, int] = (400, 200), format: str = "PNG", **options: Any) -> bytes:
    """Dark blue in its left half and pale yellow in its right."""
    image = Image.new("RGB", size, (250, 240, 160))
    ImageDraw.Draw(image).rectangle((0, 0, size[0] // 2, size[1]), fill=(0, 0, 90))
    output = BytesIO()
    image.save(output, format, **options)
    return output.getvalue()


def specimen(photo: Attachment, **fields: Any) -> PrintableSheet:
    """A sheet with something of everything. The issued PDF and the golden file come from it."""
    entries = [
        entry(
            "Evacuazione del centro storico entro le 12:00.\nPunto di raccolta al campo sportivo.",
            function="Comando",
            kind=Kind.DECISION,
            source="Prefettura",
            addressee="COC Borgo Finto",
            decided_by="DCS Ferraro",
            notes="Sentito il sindaco.",
            follow_up=True,
        ),
        entry(
            "Ferraro, Žiga Kovačič, Νίκος, Олена, 李", function="Comando", kind=Kind.PARTICIPANTS
        ),
        entry("Crollo in via Mazzini 14, due persone coinvolte.", kind=Kind.EVENT),
        entry(
            "Crollo in via Mazzini 41, due persone coinvolte.",
            kind=Kind.EVENT,
            attachments=(photo, attachment("ordinanza sindacale 7.pdf", b"ordinanza")),
        ),
        entry("Livello ≥ 3 m → <b>chiudere</b> il ponte & avvisare", imported_by="VE De Santis"),
        entry("Nuovo responsabile: VC Cannavò", function="Logistica", source="", automatic=True),
        entry("0123456789" * 9 + " " + "Richiesti puntelli e teli. " * 130, function="Logistica"),
    ]
    rows: dict[int, dict[str, Any]] = {
        2: {"struck": True, "remarks": ("Corretta alle 08:03",)},
        3: {"remarks": ("Corregge la voce delle 08:02: numero civico errato",)},
        4: {"time": "11/03/2026 23:50", "late": True, "remarks": ("Voce tardiva",)},
        5: {"time": "02:30 +01:00"},
    }
    usual = {"exercise": True, "notes": "Ricontrollare il ponte alle 22:00."}
    return sheet(entries, rows=rows, **usual | fields)
