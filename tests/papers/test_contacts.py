"""The telephone list. Every name and number here is invented."""

import openpyxl
import pytest
import vobject
from msgspec.structs import replace

from app.domain import directory
from app.domain.errors import Refused
from app.domain.papers import Contact, Phone
from app.exchange.contacts import export_contacts, import_contacts
from tests.post.seats import meet, second_seat

NICOLO = Contact(
    "Nicolò D'Amico", "Sindaco", "Comune di Città", (Phone("+39 000 0000001", "cellulare"),)
)
FILES = {
    "hand-made.csv": (
        "Rubrica del COC\n\nN.;COGNOME;Nome;Ente;Ruolo;Tel. cellulare;Fax\n"
        "1;D'Amico;Nicolò;Comune di Città;Sindaco;+39 000 0000001;n.d.\n;;;;;;\n"
    ).encode("cp1252"),
    "google.csv": (
        "First Name,Middle Name,Last Name,Phonetic First Name,Organization Name,"
        "Organization Title,Birthday,Notes,Labels,E-mail 1 - Label,E-mail 1 - Value,"
        "Phone 1 - Label,Phone 1 - Value\n"
        "Nicolò,,D'Amico,,Comune di Città,Sindaco,,,* myContacts,,,Mobile,+39 000 0000001\n"
    ).encode(),
    "google-older.csv": (
        "Name,Given Name,Family Name,Group Membership,Phone 1 - Type,Phone 1 - Value,"
        "Organization 1 - Name,Organization 1 - Title\n"
        "Nicolò D'Amico,Nicolò,D'Amico,* myContacts,Mobile,+39 000 0000001,"
        "Comune di Città,Sindaco\n"
    ).encode("utf-16"),
    "outlook.csv": (
        "Title,First Name,Last Name,Company,Job Title,Business Fax,Business Phone,Mobile Phone,"
        "Anniversary,E-mail Address,E-mail Type,Gender,Priority,Private,Sensitivity\r\n"
        ",Nicolò,D'Amico,Comune di Città,Sindaco,,,+39 000 0000001,0/0/00,,SMTP,Unspecified,"
        "Normal,False,Normal\r\n"
    ).encode("cp1252"),
    "outlook-italiano.csv": (
        "Titolo,Nome,Cognome,Società,Posizione,Fax (uff.),Ufficio,Cellulare,Privato,Sesso\r\n"
        ",Nicolò,D'Amico,Comune di Città,Sindaco,,,+39 000 0000001,Falso,Non specificato\r\n"
    ).encode("cp1252"),
    "android.vcf": (
        b"BEGIN:VCARD\r\nVERSION:2.1\r\n"
        b"N;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:=44=27=41=6D=69=63=6F;=4E=69=63=6F=6C=C3=\r\n"
        b"=B2;;;\r\nTEL;CELL;PREF:+39 000 0000001\r\nTITLE:Sindaco\r\n"
        b"ORG;encoding=quoted-printable:Comune di Citt=E0\r\n"
        b"AGENT:\r\nBEGIN:VCARD\r\nFN:Segreteria\r\nTEL:000 9\r\nEND:VCARD\r\n"
        b"PHOTO;ENCODING=BASE64;JPEG:/9j/4A\r\n AQSk!\r\n\r\nEND:VCARD\r\n"
    ),
    "iphone.vcf": (
        b"\xef\xbb\xbfBEGIN:VCARD\nVERSION:3.0\nN:D'Amico;Nicol\xc3\xb2;;;\n"
        b"FN:Nicol\xc3\n \xb2 D'Amico\nORG:Comune di Citt\xc3\xa0;\nTITLE:Sindaco\n"
        b"item1.TEL;type=pref:+39 000 0000001\nitem1.X-ABLabel:_$!<Mobile>!$_\nEND:VCARD"
    ),
    "version-4.txt": (
        "begin:vcard\rversion:4.0\rfn:Nicolò D'Amico\rorg:Comune di Città\rrole:Sindaco\r"
        'tel;value=uri;type="voice,cell";x-a="b:c":tel:+39%20000%200000001\rend:vcard\r'
    ).encode(),
}


def listed(post):
    return [each.value for each in directory.listed(post.board.read())]


def imported(post, tmp_path, content, name="rubrica.csv"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return import_contacts(post, tmp_path / name)


def test_the_same_contact_is_read_from_each_programs_export(post, tmp_path):
    for name, content in FILES.items():
        done = imported(post, tmp_path, content, name)
        assert (name, listed(post), done.warnings) == (name, [NICOLO], ())
        post.contacts.erase_all()
    counts = [imported(post, tmp_path, content, name) for name, content in FILES.items()]
    assert [(each.imported, each.skipped) for each in counts] == [(1, 0)] + [(0, 1)] * 7
    done = imported(
        post, tmp_path, "Nome;Tel\nD'AMICO, Nicolo;0000000001\nNicolò D'Amico;000 0000002\n"
    )
    assert (done.imported, done.skipped, "due volte" in done.warnings[0]) == (1, 1, True)


def test_every_format_gives_back_every_field_with_zeros_and_plus(campale, post, tmp_path):
    phones = (Phone("0000000003"), Phone("+390000000004", "fax"), Phone("000/5 int. 7", "h24; sì"))
    contacts = [
        Contact(
            "=1+1",
            "a\\b;c",
            "X, Y",
            phones,
            "a@b.invalid, c@d.invalid",
            "Due\nrighe " * 20 + "è",
            True,
        ),
        NICOLO,
        Contact(body="Prefettura", phones=(Phone("115"),)),
    ]
    for each in contacts:
        post.contacts.add(each)
    for name in ("r.csv", "r.xlsx", "r.vcf", "r.jsonl"):
        campale("export", "contacts", "-o", tmp_path / name)
        assert campale("import", "contacts", tmp_path / name)["skipped"] == 3
        assert campale("contact", "erase", "--all") == {"erased": 3}
        done = campale("import", "contacts", tmp_path / name)
        assert (done, listed(post)) == ({"imported": 3, "skipped": 0, "warnings": []}, contacts)
    cells = openpyxl.load_workbook(tmp_path / "r.xlsx").active[2]
    assert [(cells[n].value, cells[n].data_type) for n in (0, 3, 5)] == [
        ("=1+1", "s"),
        ("0000000003", "s"),
        ("+390000000004", "s"),
    ]
    card = next(vobject.readComponents((tmp_path / "r.vcf").read_text("utf-8")))
    assert [each.value for each in card.tel_list] == [each.number for each in phones]
    assert ".vcf" in campale.refusal("export", "contacts", "-o", tmp_path / "r.doc")
    for words, found in (("citta sind", "Nicolò D'Amico"), ("0039 00000 00004", "=1+1")):
        assert [each["name"] for each in campale("contact", "list", "--search", words)] == [found]


def test_what_a_spreadsheet_has_damaged_is_kept_and_named(post, tmp_path):
    book = openpyxl.Workbook()
    numbers = (746000001, 393000000002, "3,93E+11", 3000000004, 115, 800000005, "0746/000006")
    book.active.append(["Nominativo", "Telefono", "Indirizzo"])
    for row in (*zip("ABCDEFG", numbers, strict=True), ("H", "chiedere al COC", "via Roma")):
        book.active.append(row)
    book.active.append(["I", "0000 000007 / 0000 000008; fax: 0000 000009; a casa"])
    book.save(tmp_path / "r.xlsx")
    warnings = import_contacts(post, tmp_path / "r.xlsx").warnings
    expected = (
        "Riga 2: «746000001» (A) può aver perso lo zero",
        "Riga 3: «393000000002» (B) può aver perso",
        "Riga 4: «3,93E+11» (C) è stato rovinato",
        "senza recapiti: riga 9.",
        "non importate: «Indirizzo»",
    )
    assert all(part in warning for part, warning in zip(expected, warnings, strict=True))
    *single, several = listed(post)
    assert [each.phones[0].number for each in single] == list(map(str, numbers))
    assert [*map(str, several.phones), several.notes] == [
        *("0000 000007", "0000 000008", "0000 000009 (fax)", "a casa")
    ]


def test_a_heading_with_two_meanings_is_judged_by_its_cells(post, tmp_path):
    headings = "Numero;Nome;Cognome;Ufficio;Reperibilità;Recapito\n"
    imported(post, tmp_path, headings + "1;Romano;Romano;Tecnico;h24;000 0001\n")
    assert listed(post) == [
        Contact("Romano Romano", "", "Tecnico", (Phone("000 0001"),), "", "h24")
    ]


def test_a_bad_file_is_refused_whole_with_its_cause(post, tmp_path):
    card = "BEGIN:VCARD\nFN:Anna\nTEL:000 1\nEND:VCARD\n"
    for content, cause in {
        "": "vuoto",
        "Nome;Squadra\nAnna;APS 1\n": "Manca la colonna «Telefono»",
        "Anna;000 1\nBice;000 2\n": "Manca la colonna «Nome»",
        f"Nome;Tel\nAnna;000 1\n{'x' * 201};000 2\n": "Riga 3: Nome",
        "Nome;Tel\nAnna;000 1\nBice;000 2;oltre\n": "Riga 3: ci sono più celle",
        card + card[:-10]: "Riga 5: la scheda non finisce",
        card[:-10] + card: "Riga 1: la scheda non finisce",
        card.replace("FN:", "FN;CHARSET=ignoto;QUOTED-PRINTABLE:"): "Riga 2: un testo non è",
        card.replace("TEL:", 'TEL;TYPE="'): "Riga 3: .* non si legge",
    }.items():
        with pytest.raises(Refused, match=cause):
            imported(post, tmp_path, content)
    with pytest.raises(Refused, match="al massimo 10000"):
        post.contacts.import_rows([(1, NICOLO)] * 10_001)
    assert listed(post) == []


def test_the_list_passes_to_the_next_emergency_but_never_from_an_exercise(campale, post, tmp_path):
    post.contacts.add(NICOLO)
    post.emergencies.open("Prova", exercise=True)
    assert listed(post) == []
    assert campale("contact", "copy", "TRLAZRI12032026")["imported"] == 1
    assert listed(post) == [NICOLO]
    files = [export_contacts(post, tmp_path / name) for name in ("r.csv", "r.vcf")]
    post.emergencies.open("Alluvione")
    for words in (("contact", "copy", "Prova"), *(("import", "contacts", f) for f in files)):
        assert "esercitazione" in campale.refusal(*words)


def test_seats_apart_merge_their_lists_and_an_erasure_leaves_no_trace_on_either(
    post, clock, tmp_path
):
    kept = post.contacts.add(Contact("COC", phones=(Phone("000 1"),))).value
    gone = post.contacts.add(Contact("Zefferina", phones=(Phone("000 7654321"),))).value
    with second_seat(post, tmp_path / "second", clock) as second:
        post.contacts.edit(kept.id, replace(kept.value, role="Sala"))
        second.contacts.edit(kept.id, replace(kept.value, phones=(Phone("000 2"),)))
        post.contacts.erase(gone.id)
        second.contacts.edit(gone.id, replace(gone.value, notes="Zefferina, di sera"))
        for seat in (post, second):
            imported(seat, tmp_path, FILES["google.csv"])
        meet(post, second)
        merged = Contact("COC", "Sala", phones=(Phone("000 2"),))
        assert listed(post) == listed(second) == [merged, NICOLO]
        post.people.erase_all("Fine emergenza")
        [_coc, twice] = directory.listed(second.board.read())
        second.contacts.edit(twice.id, replace(NICOLO, role="Vicesindaco"))
        assert len(listed(second)) == 2
        second.contacts.erase(twice.id)
        meet(post, second)
        for seat in (post, second):
            assert (listed(seat), seat.care.verify().ok) == ([merged], True)
            files = (each for each in seat.folder.root.iterdir() if each.is_file())
            stored = b"".join(each.read_bytes() for each in files)
            found = [w for w in (b'"COC"', b"Zefferina", b"000 7654321", b"Amico") if w in stored]
            assert found == [b'"COC"']
