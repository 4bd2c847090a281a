"""The agenda, the activities and the telephone list, by keyboard. It is 08:00 on 12 March."""

from app.domain import agenda, directory, times
from app.domain.papers import Activity, Meeting, Stage
from app.ui._keys import Key
from app.ui._papers.naming import distance
from tests.post.seats import texts
from tests.reports.reading import text_of
from tests.ui.test_looks import faults


def page(me):
    return me.screen.page(me.screen.current)


def reminder(me):
    notice = me.window.notices.shown.get("reminder")
    return notice.text if notice else ""


def test_a_daily_briefing_is_called_held_and_printed(me, post):
    me.press("Ctrl+Shift+A", "Ctrl+N")
    me.type("Briefing")
    me.fill("Quando", "presto")
    me.press("Return")
    assert "non è un orario" in me.sees
    me.replace("alle 9")
    assert "Giovedì 12 marzo 2026, 09:00 · tra 60 min" in me.sees
    me.push("Ogni giorno")
    me.fill("Convocati", "Sindaco")
    me.press("Ctrl+Return", "Ctrl+U", "End")
    me.type(", 118")
    me.fill("Decisioni", "Chiusa la SP 20")
    assert list(faults(me)) == []
    me.press("Ctrl+Return")
    assert texts(post) == ["Riunione «Briefing». Partecipanti: Sindaco, 118.", "Chiusa la SP 20"]
    assert "08:00  Chiusa la SP 20" in page(me).text.toPlainText()
    assert [(each.badge, each.detail) for each in page(me).list.items] == [
        ("Svolta", "Oggi 08:00 · ogni giorno"),
        ("In programma", "Domani 09:00 · ogni giorno"),
    ]
    me.press("Down")
    me.click("Annulla la riunione")
    assert page(me).list.keys == []
    me.click("Rimetti in agenda")
    me.press("Ctrl+P")
    me.until(lambda: me.window.workplace.current is Key.PRINT and me.screen.preview.printout)
    assert "Venerdì 13/03/2026 Ora Riunione Convocati 09:00" in text_of(
        me.screen.preview.printout.content
    )


def test_reminders_take_no_focus_and_survive_a_restart(sit_at, post, clock):
    post.meetings.add(Meeting("Punto <b>", post.now() + times.HOUR, "COC"))
    task = post.activities.add(Activity("Gasolio", "Logistica", post.now() + 50 * times.MINUTE))
    me = sit_at(post)
    me.type("Sto scriv")
    assert reminder(me) == ""
    clock.advance(45)
    me.notice_news()
    me.type("endo")
    assert (reminder(me), me.draft) == ("Riunione oggi 09:00: Punto <b>, COC.", "Sto scrivendo")
    me.press("F6", "Tab", "Space")
    assert reminder(me) == ""
    me.close()

    clock.advance(10)
    me = sit_at(post)
    assert reminder(me) == "Attività in ritardo: Gasolio · Logistica.", "and not the closed one"
    me.window.notices.remove("key")
    me.press("F6", "Space")
    assert (page(me).selected, reminder(me)) == (task.value.id, "")
    assert page(me).list.items[0].aside == "in ritardo di 5 min"
    clock.advance(5)
    me.notice_news()
    assert reminder(me).startswith("Riunione fissata per oggi 09:00")
    post.meetings.hold(agenda.coming(post.board.read(), post.now())[0].id, "Tutti")
    me.notice_news()
    assert reminder(me) == ""


def test_an_activity_starts_from_an_entry_and_is_handed_over(me, post):
    me.write("Serve gasolio al campo base")
    me.press("Ctrl+B")
    me.fill("Responsabile", "CR Neri")
    me.fill("Scadenza", "domani")
    me.press("Return")
    [task] = agenda.open_activities(post.board.read())
    assert (task.value.title, task.value.owner) == ("Serve gasolio al campo base", "CR Neri")
    assert me.focus is me.diario.bar.text
    me.press("Ctrl+T")
    assert "Attività aperte: 1" in me.sees
    assert [(e.title, e.aside) for e in me.screen.board.items] == [
        ("Serve gasolio al campo base", "entro domani 23:59")
    ]
    me.press("Ctrl+Shift+A", "Ctrl+Tab")
    me.click("Vedi la voce")
    assert me.diario.details.line.id == task.value.entry
    me.click("Vedi l'attività")
    assert "DALLA VOCE\n08:00  Serve gasolio" in page(me).text.toPlainText()
    me.press("Ctrl+U")
    assert [each.value.stage for each in agenda.finished(post.board.read())] == [Stage.DONE]


def test_the_telephone_list_is_imported_searched_edited_and_erased(me, post, tmp_path):
    (tmp_path / "r.csv").write_text("Nome;Telefono\nCOC;0000 000001\nPrefettura;746000002\n")
    me.press("Ctrl+Shift+A", "Ctrl+Tab", "Ctrl+Tab")
    {each.label: each.run for each in page(me).other_actions()}["Importa da CSV, XLSX o vCard…"]()
    me.choose_file(tmp_path / "r.csv")
    assert "Contatti importati: 2" in me.sees
    assert "«746000002» (Prefettura) può aver perso lo zero" in me.sees
    me.press("F3")
    me.type("pref")
    me.press("Return", "Ctrl+M")
    me.fill("Telefono", "0000 000002 (centralino)")
    me.press("Return")
    assert page(me).text.toPlainText() == "0000 000002 (centralino)"
    me.click("Cancella il contatto")
    me.push("So che è per sempre")
    me.press("Ctrl+Return")
    assert [each.value.name for each in directory.listed(post.board.read())] == ["COC"]
    assert page(me).list.keys == []


def test_the_wait_for_a_meeting_is_not_rounded_down():
    waits = [distance(minutes * times.MINUTE, 0) for minutes in (55, 120, 295, 30 * 60 + 5)]
    assert waits == ["tra 55 min", "tra 2 h", "tra 4 h 55 min", "tra 30 h"]
