"""Tables as people really save them read like clean ones, and nothing is lost in silence."""

import csv
import json
import zipfile
from datetime import date, datetime, time

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from app.domain.errors import Refused, StorageFailed
from app.exchange._tables import Column, Number, read_table, write_table

COLUMNS = [
    Column("name", "Nome", required=True),
    Column("town", "Località", "Place", width=40),
    Column("phone", "Telefono"),
]
CLEAN = "Nome;Località;Telefono\nNicolò;Forlì;0543 1\nAnna;Lugo;0545 2\n"
PEOPLE = [
    {"name": "Nicolò", "town": "Forlì", "phone": "0543 1"},
    {"name": "Anna", "town": "Lugo", "phone": "0545 2"},
]
HEADER = ["Nome", "Località", "Telefono"]
AWKWARD = [
    "=1+1",
    "+39 0543",
    "-",
    "@sala",
    "'=1+1",
    "''-3",
    "'ndrina",
    '="007"',
    "<b>a & b</b>",
    'detto "il Rosso"; o no',
    "_x000D_",
    "_x000D_x000A_",
    "due\nrighe",
    "Žiga Ščuka, Ελένη, Дмитрий 🚒",
    "#N/A",
    "007",
]


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "tabella.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    def save(*sheets, change=lambda sheet: None):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for number, rows in enumerate(sheets, 1):
            sheet = book.create_sheet(f"F{number}")
            for row in rows:
                sheet.append(row)
            change(sheet)
        book.save(tmp_path / "tabella.xlsx")
        return tmp_path / "tabella.xlsx"

    return save


def values(path, **options):
    return [row.values for row in read_table(path, COLUMNS, **options).rows]


def rewritten(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part] = change(parts[part])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


SAVED_AS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "cp1252", "utf-16", "utf-16-be")},
    **{f"split by {mark!r}": CLEAN.replace(";", mark) for mark in (",", "\t", "|", "; ")},
    **{f"ended by {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", ";;\n", "\n;;\n")},
    "declared separator": "sep=^\n" + CLEAN.replace(";", "^"),
    "titles": "Rubrica, aggiornata, a mano\n\n" + CLEAN,
    "empty columns": "".join(f";{row.replace(';', ';;')}\n" for row in CLEAN.splitlines()),
    "repeated header": CLEAN.replace("Anna", "NOME;Località;Telefono\nAnna"),
    "second table in another order": CLEAN.replace(
        "Anna;Lugo", "Località;Nome;Telefono\nLugo;Anna"
    ),
    "other spellings": CLEAN.replace("Nome;Località;Telefono", " NAME: ;LOCALITA';tele-fono"),
    "JSON Lines": "\n".join(map(json.dumps, PEOPLE)),
    "JSON array": json.dumps(PEOPLE, indent=2),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_table_reads_the_same_however_it_was_saved(saved, way):
    table = read_table(saved(SAVED_AS[way]), COLUMNS)
    assert [row.values for row in table.rows] == PEOPLE
    assert table.warnings == ()


def test_rows_know_their_line_and_the_titles_above_them(saved):
    table = read_table(saved('sep=;\nRubrica\nNome;Località\n"A\nB";Lugo\n\nC\n'), COLUMNS)
    assert [(row.line, row["name"], row["town"], row.captions) for row in table.rows] == [
        (4, "A\nB", "Lugo", ("Rubrica",)),
        (7, "C", "", ()),
    ]


def test_whatever_is_left_out_is_named_in_a_warning(saved):
    table = read_table(saved("Ugo;;Russi\nNome;;Località;Età\nAnna;x;Lugo;40\n"), COLUMNS)
    assert [row.values for row in table.rows] == [{"name": "Anna", "town": "Lugo"}]
    above, unnamed, unknown = table.warnings
    assert "Riga 1: «Ugo Russi»" in above
    assert "colonna B" in unnamed
    assert "«Età»" in unknown


@pytest.mark.parametrize("name", ["Kočevje", "Gregorič", "Črnomelj", "Perić"])
def test_slovene_letters_in_a_legacy_encoding_are_pointed_out(saved, name):
    content = f"Nome\nAnna\n{name}\n".encode("cp1250")
    (warning,) = read_table(saved(content), COLUMNS).warnings
    assert warning.startswith(f"Riga 3: «{name.encode('cp1250').decode('cp1252')}»")
    assert "codifica" in warning


def test_italian_and_french_in_the_windows_encoding_raise_no_doubt(saved):
    text = "«È così…» “più…”\xa0– cioè a piè d’argine, Hélène è a 3°"
    table = read_table(saved(f"Nome;Telefono\n{text};1".encode("cp1252")), COLUMNS)
    assert (table.rows[0]["name"], table.warnings) == (text, ())


def test_a_synonym_yields_to_the_columns_own_heading(saved):
    table = read_table(saved("Place;Nome;Località\n1;Anna;Lugo\n"), COLUMNS)
    assert table.rows[0].values == {"name": "Anna", "town": "Lugo"}
    assert ["«Place»" in warning for warning in table.warnings] == [True]


REFUSED = {
    "surplus cell": (CLEAN + "Ugo;via A; 3;1\n", "Riga 4: ci sono più celle"),
    "surplus empty cell": (CLEAN + "Ugo;via A; 3;\n", "Riga 4: ci sono più celle"),
    "unclosed quote": (CLEAN.replace("Forlì", '"Forlì'), "Riga 2: le virgolette"),
    "quote closed by a later cell": ('Nome\n"A\n"B"\n', "Riga 2: le virgolette"),
    "duplicate heading": ("Nome;Name\nA;B\n", "Riga 1: le colonne «Nome» e «Name»"),
    "missing column": ("Chi;Telefono\nA;1\n", "manca la colonna «Nome»; ci sono «Chi»"),
    "mixed encodings": (CLEAN.encode() + b"Cant\xf9\n", "Riga 4: .*codifica"),
    "legacy Cyrillic": ("Nome\nAnna\nДмитрий".encode("cp1251"), "Riga 3: .*codifica"),
    "legacy Greek": ("Nome\nΕλένη".encode("cp1253"), "Riga 2: .*codifica"),
    "legacy Chinese": ("Nome\n策冬沥还".encode("gbk"), "Riga 2: .*codifica"),
    "empty": (" \n", "vuoto"),
    "xls": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), r"\.xls"),
    "PDF": (b"%PDF-1.7\n", "PDF"),
    "HTML": ("<html><table></table></html>", "HTML"),
    "binary": (bytes(range(256)), "binari"),
    "cut workbook": (b"PK\x03\x04" + bytes(40), "danneggiato"),
    "cut JSON": ('{"name": "A"}\n{"name": "B', "Riga 2: .*JSON"),
    "cut array": ('[{"name": "A"},\n', "finisce prima"),
    "not an object": ('{"name": "A"}\r\n\r\n3', "Riga 3: .*oggetto"),
    "duplicate key": ('{"name": "A", "name": "B"}', "Riga 1: la chiave «name»"),
    "list for a text": ('{"name": ["A"]}', "Riga 1: in «name», serve un valore semplice"),
    "deep JSON": ('{"x":' + "[" * 40 + "1" + "]" * 40 + "}", "32 livelli"),
    "bottomless JSON": ("[" * 100_000, "32 livelli"),
    "long cell": ("Nome\n" + "a" * 131_073, "Riga 2: .*131072"),
    "long JSON text": (json.dumps({"name": "a" * 131_073}), "Riga 1: .*131072"),
    "endless JSON": ('{"x":[' + '"abcdefgh",' * 400_000 + '""]}', "Riga 1: .*4000000"),
    "many columns": ("Nome" + ";x" * 256, "256 colonne"),
    "many rows": ("Nome\n" + "a\n" * 250_000, "250000 righe"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_a_file_that_cannot_be_trusted_is_refused_with_its_cause(saved, fault):
    content, cause = REFUSED[fault]
    with pytest.raises(Refused, match=cause):
        read_table(saved(content), COLUMNS)


def test_a_missing_or_huge_file_is_explained(tmp_path):
    path = tmp_path / "grande.csv"
    with pytest.raises(StorageFailed, match="non esiste"):
        read_table(path, COLUMNS)
    with path.open("wb") as file:
        file.truncate(128 * 2**20 + 1)
    with pytest.raises(Refused, match="128 MB"):
        read_table(path, COLUMNS)


@pytest.mark.parametrize(("part", "cause"), [("content.xml", r"\.ods"), ("foto.jpg", "ZIP")])
def test_other_archives_are_told_from_workbooks(tmp_path, part, cause):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr(part, "x")
    with pytest.raises(Refused, match=cause):
        read_table(tmp_path / "a.xlsx", COLUMNS)


def test_a_workbook_that_unpacks_to_too_much_is_refused_unopened(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("xl/sharedStrings.xml", "x")
        archive.infolist()[0].file_size = 401 * 2**20
    with pytest.raises(Refused, match="400 MB"):
        read_table(tmp_path / "a.xlsx", COLUMNS)


def test_a_workbook_that_declares_entities_is_refused(workbook):
    doctype = b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'
    path = rewritten(
        workbook([HEADER]),
        "xl/worksheets/sheet1.xml",
        lambda xml: xml.replace(b"<worksheet", doctype),
    )
    with pytest.raises(Refused, match="danneggiato"):
        read_table(path, COLUMNS)


@pytest.mark.parametrize(
    ("value", "shown_as", "text"),
    [
        (datetime.fromisoformat("2026-03-12T14:30:05"), "hh:mm", "2026-03-12T14:30:05"),
        (datetime.fromisoformat("2026-03-12T00:00"), "dd/mm/yy hh:mm", "2026-03-12T00:00:00"),
        (date(2026, 3, 12), "[$-410]d mmmm yyyy", "2026-03-12"),
        (time(14, 30), "h:mm", "14:30:00"),
        (1, "[h]:mm", "24:00:00"),
        (5607.0, "General", "5607"),
        (0.1 + 0.2, "General", "0.3"),
        (543123, "0000000", "0543123"),
        (14.3, "0.00", "14.30"),
        (40.81828476, "0.00", "40.81828476"),
        (3, '0 "days"', "3"),
        (True, "General", "true"),
        (CellRichText("via ", TextBlock(InlineFont(b=True), "Roma")), "General", "via Roma"),
    ],
)
def test_typed_cells_read_as_what_they_mean(workbook, value, shown_as, text):
    def format_it(sheet):
        sheet["A2"].number_format = shown_as

    assert values(workbook([HEADER, [value]], change=format_it)) == [{"name": text}]


def test_dates_of_a_workbook_that_counts_from_1904_are_not_four_years_off(workbook):
    def from_1904(sheet):
        sheet.parent.epoch = CALENDAR_MAC_1904

    path = workbook([HEADER, [date(2026, 3, 12)]], change=from_1904)
    assert values(path) == [{"name": "2026-03-12"}]


def test_an_importer_can_tell_a_number_that_may_have_lost_its_zeros(workbook):
    rows = values(workbook([HEADER, ["A", "", 543], ["B", "", "0543"]]))
    assert [isinstance(row["phone"], Number) for row in rows] == [True, False]


def test_every_matching_worksheet_is_read_and_the_others_are_named(workbook):
    table = read_table(workbook([["Istruzioni"]], [HEADER, ["A"]], [], [HEADER, ["B"]]), COLUMNS)
    assert [(row.sheet, row.line, row["name"]) for row in table.rows] == [
        ("F2", 2, "A"),
        ("F4", 2, "B"),
    ]
    assert "«F1» non ha le colonne" in table.warnings[0]
    assert "«F2», «F4»" in table.warnings[1]


def test_a_merged_cell_belongs_to_each_row_but_makes_no_new_ones(workbook):
    def merge(sheet):
        for cells in ("B2:B3", "A4:A5", "B4:C5"):
            sheet.merge_cells(cells)

    assert values(workbook([HEADER, ["A", "Lugo"], ["B"], ["C", "Russi"]], change=merge)) == [
        {"name": "A", "town": "Lugo"},
        {"name": "B", "town": "Lugo"},
        {"name": "C", "town": "Russi"},
    ]


def test_a_formula_is_read_only_if_its_result_was_saved(workbook):
    path = workbook([HEADER, ["A", "=1+1"], ["B", "#REF!"]])
    with pytest.raises(Refused, match=r"Riga 2: in «Località», la formula.*\nRiga 3: .*#REF!"):
        read_table(path, COLUMNS)
    path = rewritten(
        workbook([HEADER, ["A", "=1+1"]]),
        "xl/worksheets/sheet1.xml",
        lambda xml: xml.replace(b"</f>", b"</f><v>2</v>"),
    )
    assert values(path) == [{"name": "A", "town": "2"}]


@pytest.mark.parametrize("name", ["a.csv", "a.XLSX", "a.jsonl"])
def test_texts_come_back_as_typed(tmp_path, name):
    texts = [*AWKWARD, "a\r\nb\x07\u2028c", "à " * 49_999 + "a", "🚒" * 40_000]
    rows = [{"name": text, "town": "Lugo"} for text in texts]
    table = read_table(write_table(tmp_path / name, COLUMNS, rows), COLUMNS)
    assert [row.values for row in table.rows] == rows
    assert table.warnings == ()


def test_a_workbook_holds_texts_as_texts_under_a_frozen_header(tmp_path):
    rows = [{"name": text, "town": date(2026, 3, 12), "phone": -1.5} for text in AWKWARD]
    path = write_table(tmp_path / "a.xlsx", COLUMNS, rows, title="A/B & C")
    sheet = openpyxl.load_workbook(path).active
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [(t, "s") for t in AWKWARD]
    assert (sheet["B2"].value.date(), sheet["C2"].value) == (date(2026, 3, 12), -1.5)
    assert (sheet.title, sheet.freeze_panes) == ("A B & C", "A2")
    assert sheet.column_dimensions["B"].width == 40
    assert sheet["A2"].alignment.wrap_text


def test_a_text_too_long_for_excel_goes_on_in_further_columns(tmp_path):
    text = "🚒" * 20_000 + "a" * 30_000
    path = write_table(tmp_path / "a.xlsx", COLUMNS, [{"name": text}])
    headings, cells = openpyxl.load_workbook(path).active.values
    assert headings[3:] == ("Nome (segue 2)", "Nome (segue 3)")
    assert "".join(filter(None, cells)) == text
    assert max(len(cell.encode("utf-16-le")) // 2 for cell in cells if cell) == 32_767


def test_csv_opens_in_italian_excel_and_runs_no_formula(tmp_path):
    rows = [{"name": "=1+1", "town": "@a", "phone": -1.5}, {"name": "Forlì", "phone": "+39"}]
    content = write_table(tmp_path / "a.csv", COLUMNS, rows).read_bytes().decode()
    assert list(csv.reader(content.splitlines(), delimiter=";")) == [
        ["\ufeffNome", "Località", "Telefono"],
        ["'=1+1", "'@a", "-1,5"],
        ["Forlì", "", "'+39"],
    ]


def test_an_unknown_extension_is_refused_and_nothing_is_written(tmp_path):
    with pytest.raises(Refused, match=r"«a\.ods».*\.xlsx, \.csv o \.jsonl"):
        write_table(tmp_path / "a.ods", COLUMNS, [])
    assert list(tmp_path.iterdir()) == []
