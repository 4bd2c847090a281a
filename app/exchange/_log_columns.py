"""The columns of a logbook, in the order in which they are exported."""

from app.exchange._tables import Column

EXERCISE_MARK = "ESERCITAZIONE"

TEXT = Column(
    "text",
    "Descrizione/Indicazione",
    "Description/Indication",
    also=(
        "Descrizione",
        "Indicazione",
        "Descrizione/Indicazioni",
        "Descrizione o indicazione",
        "Testo",
        "Messaggio",
        "Description",
        "Description/Instruction",
        "Message",
    ),
    required=True,
    width=70,
)
EXERCISE = Column("exercise", "Esercitazione", width=17)

COLUMNS = (
    # The date has a column of its own because Excel drops the seconds of a date and time
    # when it saves a CSV file again, and repeats are recognised to the second.
    Column(
        "time",
        "Orario",
        also=("Ora", "Ore", "Data/ora", "Data e ora", "Date/time", "Date and time", "Timestamp"),
        width=11,
    ),
    Column("source", "Fonte", "From", also=("Mittente",), width=18),
    TEXT,
    Column("notes", "Note", "Remarks", also=("Nota", "Annotazioni"), width=30),
    Column("attachments", "Allegati", "Attachment", also=("Allegato",), nested=True, width=20),
    Column("date", "Data", "Day", also=("Giorno",), width=12),
    Column("entry_state", "Stato della voce", width=30),
    EXERCISE,
    Column("function", "Funzione", "ICS function", also=("Funzione ICS",)),
    Column("kind", "Tipo", "Type"),
    Column("addressee", "Destinatario", "To", also=("Destinatari", "Recipient"), width=18),
    Column("decided_by", "Deciso da", "Decision maker", also=("Decisore",), width=18),
    Column("author", "Autore", "Operator", also=("Operatore", "Autore/Operatore"), width=18),
    Column("follow_up", "Da seguire", "To follow up", width=12),
    Column("post", "Posto"),
    Column("sheet", "Foglio", width=9),
    Column("recorded", "Registrata il", width=20),
    Column("reason", "Motivo", also=("Motivo della correzione",), width=30),
    Column("strike", "Annulla", "Strikes out", width=10),
    # Wide enough for an id on one line, or it would set the height of every row.
    Column("id", "ID", also=("Identificativo",), width=72),
    Column("corrects", "Corregge", "Amends", width=72),
)

# What our JSON Lines also says about an entry. Like its post and sheet, it is not imported.
JSON_ONLY = tuple(
    Column(key, key, nested=True)
    for key in (
        "sheets",
        "sheet_day",
        "sealed",
        "late",
        "corrected_by",
        "struck_out",
        "automatic",
        "imported_by",
    )
)
