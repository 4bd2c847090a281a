"""The columns of squads and of interventions, in the order in which they are exported."""

from app.domain.language import N_
from app.exchange._log_columns import EXERCISE
from app.exchange._records import Column


def _column(key: str, italian: str, also: str = "", width: int = 16, **traits: bool) -> Column:
    synonyms = tuple(filter(None, also.split(", ")))
    return Column(key, italian, "", synonyms, width=width, **traits)


_NOTES = _column(
    "notes", N_("Note"), "Nota, Annotazioni, Osservazioni, Remarks, idag", 30, many=True
)

SQUADS = (
    _column(
        "name",
        N_("Squadra"),
        "Squad, Team, Nome squadra, Squad name, Team name, Nome, Sigla, Call sign",
        22,
        required=True,
    ),
    _column(
        "module", N_("Modulo"), "Tipo modulo, Tipo di modulo, Module type, Tipologia, Tipo, Type"
    ),
    _column(
        "comando",
        N_("Comando"),
        "Comando di provenienza, Comando di appartenenza, Command, Home command, Provenienza, Sede",
    ),
    _column(
        "people",
        N_("Unità"),
        "Headcount, N. unità, Numero unità, Persone, Units, Crew size, Strength",
        8,
    ),
    _column("radio", N_("Radio"), "Radios, ID radio, Radio ID, Selettiva, ISSI", nested=True),
    _column("body", N_("Ente"), "Organizzazione, Organisation, Organization, Agency", 10),
    _column("leader", N_("Caposquadra"), "Responsabile, Referente, Squad leader, Team leader", 22),
    _column("crew", N_("Personale"), "Equipaggio, Componenti, Members, Personnel", 40, nested=True),
    _column(
        "vehicles", N_("Mezzi"), "Mezzo, Automezzi, Automezzo, Veicoli, Vehicle", 28, nested=True
    ),
    _column("phone", N_("Telefono"), "Telephone, Cellulare, Tel, Cell, Mobile, Recapito"),
    _column("codem", N_("CODEM"), "CODEM di invio, Codice emergenza", 20),
    _column("base_camp", N_("Campo base"), "Campo"),
    _NOTES,
    _column("presence", N_("Presenza")),
    _column(
        "time",
        N_("Dal"),
        "Arrivo, Data e ora di arrivo, Data e ora, Ora di arrivo, Orario, Ora, "
        "Arrival, Arrived, Since",
        20,
    ),
)
SQUADS_NOT_IMPORTED = (
    _column("status", "Stato"),
    _column("destination", "Trasferita a"),
    _column("last_contact", "Ultimo contatto", width=20),
    EXERCISE,
)
SQUADS_READ_ONLY = (
    _column("plates", N_("Targhe"), "Targa, Plate", nested=True),
    _column("date", N_("Data"), "Data di arrivo, Giorno, Day"),
)

CALLER = (
    _column("caller", N_("Richiedente"), "Chiamante, Segnalante, Nominativo, Caller name", 22),
    _column(
        "phone",
        N_("Telefono"),
        "Telefono richiedente, Caller phone, Telephone, Cellulare, Tel, Recapito",
    ),
)
HISTORY = (
    _column("codem", N_("CODEM"), "Codice emergenza", 20),
    _column("squads", N_("Squadre"), "Squadra, Squad, Teams, Team", 22),
    _column("departed", N_("Uscita"), width=20),
    _column("arrived", N_("Sul posto"), width=20),
    _column("closed", N_("Chiusura"), width=20),
    _column("transferred_to", N_("Trasferito a")),
    _column("reason", N_("Motivo"), width=24),
    _column("report_done", N_("Rapporto fatto")),
)
"""What happened at another post. An import can only tell of it, in the notes."""
INTERVENTIONS = (
    _column("number", N_("Numero"), "Numero intervento, N. intervento, Progressivo, N, Nr, No", 11),
    _column(
        "time",
        N_("Data e ora"),
        "Data/ora, Date and time, Date/time, Timestamp, Orario, Ora, Ora chiamata",
        20,
    ),
    _column(
        "so115_number",
        N_("Numero SO115"),
        "SO115, N. SO115, Scheda SO115, N. scheda SO115, N_SCHEDA_INTERV_SO115, "
        "Numero scheda, N. scheda, Scheda",
    ),
    _column(
        "type",
        N_("Tipologia"),
        "Tipo, Tipo intervento, Tipo di intervento, Tipologia intervento, Kind",
        24,
    ),
    _column("priority", N_("Priorità"), "Urgenza", 12),
    _column("status", N_("Stato"), "State, Stato intervento"),
    _column("comune", N_("Comune"), "Municipality, Città, City, Town", 18),
    _column("locality", N_("Località"), "Frazione, Loc"),
    _column(
        "address", N_("Indirizzo"), "Indirizzo/Località, Via, Luogo, Street, Place, Location", 30
    ),
    _column("lat", N_("Latitudine"), "Latitude, Y", 13),
    _column("lon", N_("Longitudine"), "Longitude, Long, Lng, X", 13),
    _column("description", N_("Descrizione"), "Richiesta, Dettagli, Testo, Details", 40),
    _column("involved", N_("Persone coinvolte"), "Coinvolti, People involved", 10),
    _column(
        "outcome",
        N_("Esito"),
        "Result, Giudizio complessivo esteso, Giudizio complessivo, Giudizio",
        30,
    ),
    _column("rescued", N_("Salvati"), "Persone salvate, Soccorsi", 9),
    _column("injured", N_("Feriti"), width=9),
    _column("dead", N_("Deceduti"), "Morti, Deaths", 9),
    _column("evacuated", N_("Evacuati"), "Persone evacuate", 9),
    _NOTES,
    *CALLER,
    *HISTORY,
    _column("id", N_("ID"), "Identificativo", 36),
)
INTERVENTIONS_READ_ONLY = (
    _column("date", N_("Data"), "Giorno, Day"),
    _column("house_number", N_("Civico"), "Numero civico, N. civico, Civ"),
    _column("province", N_("Provincia"), "Prov, Sigla provincia"),
    _column(
        "point",
        N_("Coordinate"),
        "Coordinates, Coordinate GPS, Posizione, Position, GPS, Lat/Lon, Lat/Long, UTM, MGRS",
    ),
    _column(
        "geometry", N_("Geometria (GeoJSON o WKT)"), "Geometria, WKT, geom, the_geom", nested=True
    ),
)
IMPLIED = (_column("region", "Regione"),)
"""It follows from the comune, so leaving it out needs no warning."""
