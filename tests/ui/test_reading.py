"""The list, its search and filters, and corrections."""

from PySide6.QtCore import QPoint

from app.domain import times
from app.domain.entries import ImportedEntry, Kind, NewEntry
from app.post import Post
from app.ui._diario.remarks import spoken
from tests.post.seats import write


def fill(post, count):
    start = post.now() - count * times.MINUTE
    rows = [NewEntry(f"Voce {n}", start + n * times.MINUTE) for n in range(count)]
    post.diario.import_entries([ImportedEntry(n, row) for n, row in enumerate(rows)])


def at_top(view):
    return view.lines[view.indexAt(QPoint(5, 0)).row()].entry.text, view.rowViewportPosition(
        view.rowAt(0)
    )


def test_midnight_shows_on_screen_and_the_day_waits_for_its_signature(me, clock):
    clock.set("2026-03-12T23:58")
    me.write("Prima di mezzanotte")
    clock.set("2026-03-13T00:01")
    me.notice_news()
    assert "Un foglio attende la firma" in me.sees
    assert "Foglio 2\naperto alle 00:00" in me.sees
    me.write("Dopo mezzanotte")
    assert me.diario.list.bands == ["Giovedì 12 marzo 2026", "Venerdì 13 marzo 2026"]


def test_the_hour_that_occurs_twice_shows_its_offset(me, clock):
    for moment in ("2026-10-25T02:30+02:00", "2026-10-25T02:10+01:00"):
        clock.set(moment)
        me.write("Ronda")
    assert [spoken(line)[:12] for line in me.diario.list.lines] == ["02:30 +02:00", "02:10 +01:00"]


def test_scrolling_reaches_every_entry_and_holds_only_a_few_hundred(sit_at, post):
    fill(post, 700)
    me = sit_at(post)
    view, seen = me.diario.list, set()
    for edge, goal in (("minimum", "Voce 0"), ("maximum", "Voce 699")):
        seen.clear()
        for _page in range(20):
            seen.update(me.listed)
            assert len(me.listed) <= 160
            bar = view.verticalScrollBar()
            bar.setValue(getattr(bar, edge)())
            before = at_top(view)
            me.settle()
            assert at_top(view) == before
        assert goal in me.listed
        assert len(seen) == 700
    me.press("F3", "Home")
    assert view.selected.entry.text == "Voce 0"
    me.press("End")
    assert view.selected.entry.text == "Voce 699"


def test_entries_from_elsewhere_move_neither_cursor_nor_scroll_nor_selection(sit_at, post, clock):
    fill(post, 200)
    me = sit_at(post)
    me.press("F3", "PgUp", "PgUp", "F2")
    me.type("bozza")
    me.press("Left", "Left")
    view = me.diario.list
    before = (at_top(view), view.selected.id)
    with Post(post.folder.root, clock=clock) as other:
        late = write(other, "Tardiva", time=post.now() - 30 * times.MINUTE)
        write(other, "Nuova")
        me.notice_news()
        assert me.diario.latest.text() == "2 voci nuove"
        other.diario.strike(late, "prova")
        me.notice_news()
    assert {"Tardiva", "Nuova"} <= set(me.listed)
    assert (at_top(view), view.selected.id) == before
    me.type("-")
    assert me.draft == "boz-za"


def test_someone_watching_the_end_sees_new_entries_arrive(sit_at, post):
    fill(post, 290)
    me = sit_at(post)
    for n in range(8):
        for m in range(40):
            write(post, f"Nuova {n}.{m}")
        me.notice_news()
        assert me.diario.list.at_latest
    assert me.listed[-1] == "Nuova 7.39"
    assert len(me.listed) <= 160


def test_search_and_filters_narrow_the_list_and_escape_clears_them(sit_at, post):
    write(post, "Già evacuata la città", function="Comando", kind=Kind.DECISION)
    write(post, "Gasolio per la citta", function="Logistica", follow_up=True)
    write(post, "Altro")
    me = sit_at(post)
    me.press("Ctrl+F")
    me.type("CITTÀ")
    me.until(lambda: len(me.listed) == 2)
    me.press("Ctrl+L")
    me.pick("Funzione", "Logistica")
    assert me.listed == ["Gasolio per la citta"]
    me.pick("Tipo", "Decisione")
    assert me.listed == []
    me.press("Esc")
    assert len(me.listed) == 3


def test_an_entry_written_during_a_search_is_shown(me):
    me.press("Ctrl+F")
    me.write("gasolio")
    me.press("F2")
    me.write("Tutt'altro")
    assert me.listed == ["Tutt'altro"]


def test_a_correction_needs_a_reason_and_keeps_the_original(me, post, clock):
    me.write("Restano 800 litri")
    clock.advance(2)
    me.press("Ctrl+R")
    me.replace("Restano 300 litri")
    me.press("Return")
    assert "Scrivi il motivo" in me.sees
    me.type("cifra capita male")
    me.press("Return", "Return", wait=False)
    me.settle()
    old, new = me.diario.list.lines
    assert (old.entry.text, old.amended_by) == ("Restano 800 litri", new.id)
    assert (new.entry.time, new.entry.amends.reason) == (old.entry.time, "cifra capita male")
    assert me.focus is me.diario.bar.text


def test_an_unfinished_correction_comes_back_after_a_restart(me, post, sit_at):
    me.write("Restano 800 litri")
    me.press("Ctrl+R")
    me.replace("Restano 3")
    me.close()
    me = sit_at(post)
    me.press("Ctrl+R")
    assert me.focus.toPlainText() == "Restano 3"


def test_the_chosen_entry_can_be_followed_up_and_struck_out(me, post):
    me.write("Doppia")
    me.write("Buona")
    me.press("F3", "Up", "Ctrl+D")
    assert [item.detail for item in me.diario.shift.follow_ups.items] == ["Doppia"]
    me.press("Ctrl+K")
    me.write("scritta due volte")
    assert [line.struck_out for line in post.diario.lines()] == [True, False, False]
    assert me.diario.shift.follow_ups.items == []
    me.click_row(me.diario.list, 0)
    assert me.diario.details.body.toPlainText().startswith("VOCE ANNULLATA")
    me.press("Ctrl+R")
    assert "Questa voce non si può modificare" in me.sees


def test_a_very_long_entry_is_shortened_in_the_list_and_whole_in_its_panel(sit_at, post):
    write(post, "x" * 20_000)
    me = sit_at(post)
    assert me.diario.list.rowHeight(0) < 300
    me.press("F3", "Return")
    assert "x" * 20_000 in me.diario.details.body.toPlainText()
