"""The shipped Allarme rosso by keyboard alone. It is 08:00, and every name is invented."""

from app.domain import times
from tests.reports.reading import page_texts

PEOPLE = ("VE Neri", "CR Conti", "IA Greco", "CS Villa", "VE Sala", "CS Fonti")
# What is typed at the steps that ask for something, by the first thing that each asks for.
# A tab moves on, ↓ picks, and each line is followed by Enter: an empty one closes a list.
ANSWERS = {
    "calamita": ["Sisma\tNorcia\tDirezione Lazio"],
    "concentramento": ["Casello di Orte"],
    "mezzi": [
        "AF/OP VF 11111\tCentrale",
        "CA/PU VF 22222\tPosta",
        "",
        "CS Villa\tAF/OP VF 11111\t↓",
        "VE Sala\tAF/OP VF 11111\t↓↓",
        "VE Tosi\tCA/PU VF 22222\t↓↓",
        "",
    ],
    "itinerario": ["A1, poi Flaminia\t↓↓"],
    "busta": ["20 buoni gasolio"],
    "materiale": ["Tenda\t2\tAF/OP VF 11111", ""],
    "anomalie": ["Faro destro rotto\tCA/PU VF 22222", ""],
    "uscita": ["0829"],
}


def answer(me, line):
    for position, text in enumerate(line.split("\t")):
        if position:
            me.press("Tab", wait=False)
        me.type(text.strip("↓"))
        me.press(*["Down"] * text.count("↓"), wait=False)
    me.press("Return")


def printed(me, post, name):
    """With no printer, what is printed is the PDF that is filed."""
    before = set(post.folder.printouts.rglob("*.pdf"))
    me.pick("Che cosa", name)
    me.press("Ctrl+P")
    me.until(lambda: set(post.folder.printouts.rglob("*.pdf")) - before)
    me.settle()
    [path] = set(post.folder.printouts.rglob("*.pdf")) - before
    return page_texts(path.read_bytes())


def test_from_the_call_to_the_three_printouts(me, post, clock, monkeypatch):
    monkeypatch.setattr("app.ui._printing.printers.names", list)
    me.press("Ctrl+Shift+P", "Ctrl+N", "1")
    assert "Modello del 1998" in me.screen.page("library").text.toPlainText()
    me.press("Return", "P")
    answer(me, "\t".join(PEOPLE))
    assert "Restano\n30:00" in me.sees
    steps, answers = me.screen.page("steps"), dict(ANSWERS)
    for _step in steps.run.open_tasks():
        [task] = (each for each in steps.run.open_tasks() if f"1.{each.step + 1}" == steps.list.key)
        if clock.now < task.due:
            clock.now = task.due
            me.notice_news()
        me.press("Space")
        for line in answers.pop(task.duty.values[0], [""]) if task.duty.values else ():
            answer(me, line)
    assert not answers and not steps.run.open_tasks()
    me.press("Ctrl+U", "Return")
    assert "Durata\n30:00" in me.sees

    diario = {line.entry.text: line.entry.time for line in post.diario.lines()}
    assert [text for text in diario if "ritardo" in text] == []
    [left] = (text for text in diario if "Forma la colonna" in text)
    assert "Capo partenza (CS Villa), fatto:" in left
    assert times.clock_label(diario[left]) == "08:30"

    me.press("Ctrl+P")
    [message] = printed(me, post, "Messaggio di partenza")
    for said in (
        "Destinatari: Direzione regionale e CON",
        "CALAMITÀ Sisma LOCALITÀ COLPITA Norcia",
        "ORA DI USCITA 12/03/2026 08:29",
        "1 AF/OP VF 11111 Centrale 2 CA/PU VF 22222 Posta",
        "1 CS Villa AF/OP VF 11111 capo partenza 2 VE Sala AF/OP VF 11111 autista 3 VE Tosi",
    ):
        assert said in message
    first, second = printed(me, post, "Foglio di viaggio")
    for sheet, own in ((first, ["11111", "Villa", "Sala"]), (second, ["22222", "Tosi"])):
        assert [
            each for each in ("11111", "22222", "Villa", "Sala", "Tosi") if each in sheet
        ] == own
        assert "Casello di Orte ITINERARIO A1, poi Flaminia" in sheet
    [loaded] = printed(me, post, "Materiale caricato e anomalie")
    assert "1 Tenda 2 AF/OP VF 11111" in loaded and "1 Faro destro rotto CA/PU VF 22222" in loaded
