"""What a run prints, read back from the PDF; and where its steps stand."""

import pytest

from app.domain._procedure_values import read_value
from app.domain._run_steps import steps_of
from app.domain.errors import Refused
from app.domain.procedure_file import read_procedure
from app.reports import jobs, procedures
from tests.procedures.sample import TEXT
from tests.reports.reading import page_texts, pieces, text_of

PLAN = read_procedure(TEXT)
CONVOY = read_procedure("""
Titolo: Colonna
[Ruoli]
capo: Capo
[Dati]
meta: Destinazione
pieno: Pieno fatto | sì/no
mezzi: Mezzi | elenco: Mezzo; Targa
gente: Equipaggi | elenco: Nome; MEZZO | almeno 3
radio: Radio | elenco: Canale
[Fase: Partenza]
Ruolo: capo
- Parti
[Stampa: Messaggio]
Dati: meta, mezzi, gente
[Stampa: Foglio di viaggio]
Per ogni: mezzi
Dati: meta, pieno, gente, radio
Firme: L'autista
""")


def test_steps_are_late_due_or_coming_for_each_role(post, clock):
    def standing(role=""):
        steps = steps_of(post.board.read().runs[run], post.now(), role)
        return " ".join(f"{each.key}:{each.standing}" for each in steps)

    run = post.runs.start(PLAN).value.id
    assert standing() == "1.1:due 1.2:due 1.3:coming"
    clock.advance(56)
    assert standing() == "1.1:late 1.3:due 1.2:due"
    post.runs.do(run, 0, 2)
    assert standing("presidio") == "1.3:coming"
    post.runs.skip(run, 0, 1, "no")
    post.runs.enter(run, 1)
    assert standing() == "2.2:late 2.1:due 1.1:left 1.3:done 1.2:skipped"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("7.30", "12/03/2026 07:30"),
        ("1130", "12/03/2026 11:30"),
        ("23:00", "11/03/2026 23:00"),
        ("domani 9", "13/03/2026 09:00"),
        ("14/03 9:30", "14/03/2026 09:30"),
        ("01/03/2026 09:30", "01/03/2026 09:30"),
    ],
)
def test_a_time_to_record_is_the_nearest_past_or_coming(post, typed, meant):
    assert read_value(PLAN.value("arrivo"), typed, post.now()) == meant


def test_the_record_tells_each_step_and_compares_a_drill(post, clock):
    first = post.runs.start(PLAN, drill=True).value.id
    clock.advance(2.5)
    post.runs.do(first, 0, 0)
    post.runs.end(first)
    clock.set("2026-03-12T09:00")
    run = post.runs.start(PLAN, "<b>Rio</b>", drill=True).value.id
    post.runs.fill(run, {"sindaco": "Anna Neri"})
    clock.advance(8)
    post.runs.do(run, 0, 0)
    post.runs.skip(run, 0, 1, "non è uscito")
    for level in ("120", "180"):
        post.runs.do(run, 0, 2, {"livello": level})
        clock.advance(1)
    post.runs.enter(run, 1, "sale ancora")
    post.runs.do(run, 1, 1, {"squadra": "5"})
    for row in (["Via Roma", "R4", "3"], ["Via Po", "R4", "9"]):
        post.runs.set_row(run, "edifici", row)
    clock.advance(12)
    assert (
        "Passi aperti: Piena del torrente – <b>Rio</b> (prova), fase Allarme Passo Ruolo Scadenza "
        "Firma l'ordinanza Sindaco (Anna Neri) 12/03/2026 09:20 ► In ritardo"
    ) in text_of(jobs.handover_page(post, "A", "B", "").content)
    post.runs.end(run)
    assert "Passi aperti" not in text_of(jobs.handover_page(post, "A", "B", "").content)
    printed = procedures.record(post, run)
    assert "PROVA" in printed.name
    assert all(
        page.startswith("RESOCONTO DELLA PROCEDURA PROVA") for page in page_texts(printed.content)
    )
    text = text_of(printed.content)
    for said in (
        "PASSI FATTI 4 DI CUI IN RITARDO 1 SALTATI 1 NON FATTI 1",
        "12/03/2026 09:10 Allarme sale ancora",
        "Avvisa la Prefettura Sindaco 09:05 09:08 Anna Neri",
        "► Fatto con 3 min di ritardo",
        "► Saltato non è uscito",
        "Firma l'ordinanza Sindaco 09:20 – ► Non fatto",
        "Livello in cm 180 12/03/2026 09:09",
        "in precedenza 120 12/03/2026 09:08",
        "5, ne servono almeno 7",
        "In elenco: 2 · Classe R4: 2 · Persone: 12",
        "Durata totale 22'00\" 2'30\"",
        "Avvisa la Prefettura Sindaco 8'00\" ► in ritardo 2'30\"",
    ):
        assert said in text
    assert "Confronto" not in text_of(procedures.record(post, first).content)


def test_each_vehicle_has_a_sheet_with_its_own_crew(post):
    run = post.runs.start(CONVOY).value.id
    [blank] = page_texts(procedures.papers(post, run, ["foglio di viaggio"]).content)
    assert "PIENO FATTO ☐ Sì ☐ No" in blank
    post.runs.record(run, {"meta": "Norcia"})
    post.runs.set_row(run, "radio", ["73"])
    for row in (["Autoscala è", "VF 1"], ["APS", "VF 2"]):
        post.runs.set_row(run, "mezzi", row)
    for row in (["Neri", "aps"], ["Bruni", "AUTOSCALA  E"], ["Verdi", "APZ"]):
        post.runs.set_row(run, "gente", row)
    pages = page_texts(procedures.papers(post, run).content)
    named = [[n for n in ("Neri", "Bruni", "Verdi", "VF 1", "VF 2") if n in e] for e in pages]
    assert named == [
        ["Neri", "Bruni", "Verdi", "VF 1", "VF 2"],
        ["Bruni", "VF 1"],
        ["Neri", "VF 2"],
    ]
    for said in ("Norcia", "Canale 1 73", "L'autista", "vuoto o diverso: 1.", "Pagina 1 di 1"):
        assert all(said in page for page in pages[1:])
    assert not any("PROVA" in page or "ne servono" in page for page in pages)
    with pytest.raises(Refused, match="scegli tra Messaggio; Foglio di viaggio"):
        procedures.papers(post, run, ["altro"])


def test_a_list_for_a_pen_has_room_for_its_least_and_shows_its_choices(post):
    team = read_procedure(
        "Titolo: Nave\n[Ruoli]\na: A\n[Dati]\nb: Squadra | elenco: Nome; Nuota (sì/no) | almeno 7\n"
        "[Fase: F]\nRuolo: a\n- Parti\n[Stampa: Imbarco]\nDati: b"
    )
    paper = procedures.papers(post, post.runs.start(team).value.id)
    for each in (paper, procedures.checklist(post, team)):
        assert text_of(each.content).lower().count("☐ sì ☐ no") == 10


def test_the_widest_file_stays_on_the_page(post):
    long = "W" * 150
    columns = "; ".join(f"Colonna {n} (numero)" if n % 2 else "Uguale" for n in range(20))
    wide = read_procedure(
        f"Titolo: {long}\n[Ruoli]\na: {long}\n[Dati]\nb: {long} | elenco: {columns}\n"
        f"[Fase: {long}]\nRuolo: a\n- {long} | ogni 2 ore\n[Stampa: {long}]\nPer ogni: b\n"
        f"Firme: {'; '.join('abcdefg')}"
    )
    run = post.runs.start(wide, long, drill=True).value.id
    post.runs.set_row(run, "b", [str(1000 + n) for n in range(20)])
    made = (procedures.record(post, run), procedures.papers(post, run))
    for each in made:
        assert all(str(1000 + n) in text_of(each.content) for n in range(20))
    for each in (*made, procedures.checklist(post, wide)):
        assert max(piece.box[2] for page in pieces(each.content) for piece in page) < 563
