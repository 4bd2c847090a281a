"""The file that a Comando edits."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.domain.errors import Refused
from app.domain.procedure_file import BadProcedure, read_procedure
from app.domain.procedures import Column, Duty, Paper, ValueKind
from tests.procedures.sample import TEXT

LINES = TEXT.splitlines()


def test_it_reads_roles_phases_steps_values_and_papers():
    read = read_procedure(TEXT)
    assert (read.title, read.minutes, read.caution) == ("Piena del torrente", 120, "Da adattare")
    assert read.phases[0].duties[2] == Duty(
        "presidio", "Riferisci il livello", every=60, values=("livello",)
    )
    assert [(e.within, e.from_start) for e in read.phases[1].duties] == [(10, False), (30, True)]
    assert read.value("nuoto").expected == "Sì"
    assert read.value("edifici").columns[1] == Column("Classe", ValueKind.CHOICE, ("R3", "R4"))
    assert read.papers == (
        Paper("Scheda dell'edificio", ("livello",), "edifici", ("Il sindaco", "Il tecnico")),
    )


def test_it_reads_the_same_as_a_word_processor_saves_it():
    saved = TEXT.replace("\n- ", "\n\t– ").replace("\n", " \r\n\r\n").replace("dall'", "dall’")
    for word in ("Ruolo: sindaco", "[Fase", "entro 5 min", "Titolo", "dati: livello"):
        saved = saved.replace(word, word.upper())
    assert read_procedure(saved) == read_procedure(TEXT)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Durata: 2 ore", "Durata: due ore", "non è una durata"),
        ("Avviso: Da adattare", "Fonte: un'altra", "c'è già"),
        ("Ruolo: Presidio territoriale", "Ruolo: vigile", "Puoi scrivere: sindaco, presidio"),
        ("- Leggi il bollettino", "Leggi il bollettino", "Un passo comincia con"),
        ("- Leggi il bollettino", "- Leggi | dati: pioggia", "«pioggia» non è previsto"),
        ("- Leggi il bollettino", "- Leggi | subito", "entro 5 min"),
        ("- Leggi il bollettino", "- Leggi | ogni 0 min", "tra 1 min e 60 giorni"),
        ("Quando: piove forte", "- Senza ruolo", "di chi sono"),
        ("[Fase: Allarme]", "[Fase: attenzione]", "c'è già"),
        ("[Fase: Allarme]", "[Fase: Allarme", "[Fase: …]"),
        ("arrivo: Arrivo | orario", "arrivo: Arrivo | scelta: A", "almeno due"),
        ("arrivo: Arrivo | orario", "arrivo: Arrivo | almeno 2", "solo per un numero"),
        ("Per ogni: edifici", "Per ogni: livello", "Puoi scrivere: edifici"),
    ],
)
def test_a_fault_is_named_once_by_its_line(old, new, cause):
    with pytest.raises(BadProcedure) as raised:
        read_procedure("\n\n" + TEXT.replace(old, new))
    [(line, said)] = raised.value.faults
    assert line == LINES.index(old) + 3 and cause in said
    assert str(raised.value).startswith(f"Riga {line}: ")


def test_a_role_can_take_over_its_steps_of_an_earlier_phase():
    added = "[Fase: Piena]\nRuolo: presidio\n- Sali in alto\nCome in: ATTENZIONE\n"
    phases = read_procedure(TEXT + added).phases
    assert phases[2].duties == (Duty("presidio", "Sali in alto"), phases[0].duties[2])
    for name, cause in (("Allarme", "non ha passi"), ("Piena", "scrivere: attenzione, allarme")):
        with pytest.raises(BadProcedure, match=f"^Riga {len(LINES) + 4}: .*{cause}"):
            read_procedure(TEXT + added.replace("ATTENZIONE", name))


def test_an_empty_file_and_a_huge_one_are_refused():
    with pytest.raises(BadProcedure, match=r"Titolo(.|\n)*Fase"):
        read_procedure("")
    with pytest.raises(Refused, match="il massimo è 300000"):
        read_procedure(TEXT * 1000)


@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(
            st.integers(0, len(TEXT)), st.integers(0, 9), st.text("[]:|;-()/ \n7a", max_size=3)
        )
    )
)
def test_any_slip_of_the_hand_gives_a_procedure_or_a_line_number(edits):
    text = TEXT
    for start, length, new in edits:
        text = text[:start] + new + text[start + length :]
    try:
        read = read_procedure(text)
    except BadProcedure as error:
        assert all(1 <= line <= text.count("\n") + 1 for line, _cause in error.faults)
    else:
        roles = {each.key for each in read.roles}
        assert all(duty.role in roles for phase in read.phases for duty in phase.duties)
