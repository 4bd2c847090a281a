from app.domain.alert_threads import Standing, threads
from app.exchange._cap_feeds import feeds
from app.ui._alerts.watcher import AlertWatcher
from app.ui._keys import Key
from tests.board.desk import job, take
from tests.cap.room import Site, atom, bulletin, held, incident, receive
from tests.ui.test_looks import faults


def page(me):
    return me.screen.page(me.screen.current)


def card(me):
    me.settle()
    return page(me).text.toPlainText()


def test_requests_wait_without_taking_the_focus_and_are_answered_by_keyboard(me, post, tmp_path):
    me.type("sto scrivendo")
    urgent = incident("b", place="<b>Via Po 2", urgency="Immediate", caller="Ada Però", minute=5)
    receive(post, atom(incident("a"), urgent))
    me.notice_news()
    assert "Sala di prova: URGENTE · <b>Via Po 2, Amatrice (e un altro avviso)" in me.sees
    me.type("!")
    assert me.draft == "sto scrivendo!"

    me.press("F6", "Space")
    assert "Richiedente: Ada Però · 000 1234567" in card(me) and list(faults(me)) == []
    me.press("Ctrl+I")
    assert (job(post).request.address, job(post).caller.name) == ("<b>Via Po 2", "Ada Però")
    me.press("F3", "Home", "Ctrl+K")
    me.write("Fuori zona")
    assert [each.standing for each in held(post)] == [Standing.ACCEPTED, Standing.DISMISSED]
    assert "Richiesta CAP da" not in me.sees

    update = incident("c", kind="Update", after="b", minute=9, place="Via Po 4, Amatrice")
    (tmp_path / "due.atom").write_text(atom(update, bulletin("x")), "utf-8")
    me.click("Importa")
    me.choose_file(tmp_path / "due.atom")
    me.notice_news()
    assert threads(post.board.read())[page(me).selected].request is None, "the new bulletin"
    me.click("Mostra")
    assert "È cambiato: Priorità: ordinaria; Indirizzo: Via Po 4" in card(me)
    me.click("Aggiorna l'intervento")
    assert job(post).request.address == "Via Po 4" and "Aggiornamento CAP da" not in me.sees

    me.click("Cancella il richiedente")
    me.type("Su richiesta")
    me.push("So che è per sempre")
    me.press("Ctrl+Return")
    assert "Però" not in card(me) and job(post).erased
    me.click("Apri l'intervento")
    assert me.window.workplace.current is Key.INTERVENTIONS and me.screen.selected == job(post).id


def test_an_intervention_is_saved_from_its_menu_and_shows_when_it_has_changed(me, post, tmp_path):
    take(post)
    me.notice_news()
    me.press("Ctrl+2")
    me.other("Salva come messaggio CAP…")
    me.choose_file(tmp_path / "primo.xml")
    assert "<msgType>Alert<" in (tmp_path / "primo.xml").read_text("utf-8")
    me.press("Ctrl+Shift+C", "Ctrl+Tab")
    me.notice_news()
    assert [each.badge for each in page(me).list.items] == ["Aggiornato"]
    me.press("Ctrl+M")
    me.write("pca@example.org")
    assert [each.badge for each in page(me).list.items] == ["Da aggiornare"]
    me.press("Ctrl+S")
    me.choose_file(tmp_path / "secondo.xml")
    written = (tmp_path / "secondo.xml").read_text("utf-8")
    assert "<msgType>Update<" in written and "<sender>pca@example.org<" in written


def test_a_feed_added_in_the_window_is_polled_in_the_background(me, post, clock):
    with Site() as site:
        site.pages["/feed"] = (401, {}, "")
        me.press("Ctrl+Shift+C", "Ctrl+Tab", "Ctrl+Tab", "Ctrl+N")
        me.type(f"{site.url}/feed")
        me.fill("Utente", "pca")
        me.fill("Password", "segreto")
        assert list(faults(me)) == []
        me.press("Return")
        me.until(lambda: "non accetta l'utente o la password" in me.sees)
        assert "segreto" not in str(post.drafts())

        site.pages["/feed"] = atom()
        me.click("Leggi ora")
        me.until(lambda: "non accetta" not in me.sees)
        site.pages["/feed"] = atom(incident("a"))
        me.press("F2")
        clock.advance(2)
        watcher = me.window.findChild(AlertWatcher)
        watcher.look()
        me.until(
            lambda: "Richiesta CAP da" in me.sees and not watcher.is_polling(feeds(post)[0].id)
        )
        assert len(site.asked) == 3 and me.focus is me.diario.bar.text

    me.press("Ctrl+Shift+C")
    me.click("Togli il feed")
    me.press("Space", "Ctrl+Return")
    assert feeds(post) == [] and page(me).list.keys == []
