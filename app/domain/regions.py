"""Italy's regions and provinces (names and codes: ISTAT, 2023, CC BY 4.0).

The service abbreviates a region to its first three letters.
"""

from typing import NamedTuple


class Region(NamedTuple):
    name: str
    provinces: dict[str, str]


# Older fire service lists still write these.
FORMER_PROVINCE_CODES = {"FO": "FC", "PS": "PU"}

# fmt: off
REGIONS = {
    "ABR": Region("Abruzzo", {
        "AQ": "L'Aquila", "CH": "Chieti", "PE": "Pescara", "TE": "Teramo",
    }),
    "BAS": Region("Basilicata", {
        "MT": "Matera", "PZ": "Potenza",
    }),
    "CAL": Region("Calabria", {
        "CS": "Cosenza", "CZ": "Catanzaro", "KR": "Crotone", "RC": "Reggio Calabria",
        "VV": "Vibo Valentia",
    }),
    "CAM": Region("Campania", {
        "AV": "Avellino", "BN": "Benevento", "CE": "Caserta", "NA": "Napoli", "SA": "Salerno",
    }),
    "EMI": Region("Emilia-Romagna", {
        "BO": "Bologna", "FC": "Forlì-Cesena", "FE": "Ferrara", "MO": "Modena", "PC": "Piacenza",
        "PR": "Parma", "RA": "Ravenna", "RE": "Reggio Emilia", "RN": "Rimini",
    }),
    "FRI": Region("Friuli-Venezia Giulia", {
        "GO": "Gorizia", "PN": "Pordenone", "TS": "Trieste", "UD": "Udine",
    }),
    "LAZ": Region("Lazio", {
        "FR": "Frosinone", "LT": "Latina", "RI": "Rieti", "RM": "Roma", "VT": "Viterbo",
    }),
    "LIG": Region("Liguria", {
        "GE": "Genova", "IM": "Imperia", "SP": "La Spezia", "SV": "Savona",
    }),
    "LOM": Region("Lombardia", {
        "BG": "Bergamo", "BS": "Brescia", "CO": "Como", "CR": "Cremona", "LC": "Lecco",
        "LO": "Lodi", "MB": "Monza e della Brianza", "MI": "Milano", "MN": "Mantova", "PV": "Pavia",
        "SO": "Sondrio", "VA": "Varese",
    }),
    "MAR": Region("Marche", {
        "AN": "Ancona", "AP": "Ascoli Piceno", "FM": "Fermo", "MC": "Macerata",
        "PU": "Pesaro e Urbino",
    }),
    "MOL": Region("Molise", {
        "CB": "Campobasso", "IS": "Isernia",
    }),
    "PIE": Region("Piemonte", {
        "AL": "Alessandria", "AT": "Asti", "BI": "Biella", "CN": "Cuneo", "NO": "Novara",
        "TO": "Torino", "VB": "Verbano-Cusio-Ossola", "VC": "Vercelli",
    }),
    "PUG": Region("Puglia", {
        "BA": "Bari", "BR": "Brindisi", "BT": "Barletta-Andria-Trani", "FG": "Foggia",
        "LE": "Lecce", "TA": "Taranto",
    }),
    "SAR": Region("Sardegna", {
        "CA": "Cagliari", "NU": "Nuoro", "OR": "Oristano", "SS": "Sassari", "SU": "Sud Sardegna",
    }),
    "SIC": Region("Sicilia", {
        "AG": "Agrigento", "CL": "Caltanissetta", "CT": "Catania", "EN": "Enna", "ME": "Messina",
        "PA": "Palermo", "RG": "Ragusa", "SR": "Siracusa", "TP": "Trapani",
    }),
    "TOS": Region("Toscana", {
        "AR": "Arezzo", "FI": "Firenze", "GR": "Grosseto", "LI": "Livorno", "LU": "Lucca",
        "MS": "Massa-Carrara", "PI": "Pisa", "PO": "Prato", "PT": "Pistoia", "SI": "Siena",
    }),
    "TRE": Region("Trentino-Alto Adige", {
        "BZ": "Bolzano", "TN": "Trento",
    }),
    "UMB": Region("Umbria", {
        "PG": "Perugia", "TR": "Terni",
    }),
    "VAL": Region("Valle d'Aosta", {
        "AO": "Aosta",
    }),
    "VEN": Region("Veneto", {
        "BL": "Belluno", "PD": "Padova", "RO": "Rovigo", "TV": "Treviso", "VE": "Venezia",
        "VI": "Vicenza", "VR": "Verona",
    }),
}
# fmt: on
