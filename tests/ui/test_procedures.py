"""Running a procedure by keyboard. It is 08:00 on 12 March."""

from PySide6.QtGui import QDesktopServices

from app.domain.procedure_file import read_procedure
from app.exchange import procedures
from app.post import Settings
from app.ui._keys import Key
from tests.board.desk import said
from tests.procedures.sample import TEXT
from tests.reports.reading import text_of
from tests.ui.test_looks import faults

PLAN = read_procedure(TEXT)


def page(me):
    return me.screen.page(me.screen.current)


def rows(me):
    return [(each.key, each.badge) for each in page(me).list.items]


def reminder(me):
    notice = me.window.notices.shown.get("steps")
    return notice.text if notice else ""


def test_a_drill_from_start_to_print(me, post, clock):
    earlier = post.runs.start(PLAN, drill=True, time=post.now() - 90_000).value.id
    post.runs.do(earlier, 0, 0)
    post.runs.end(earlier)
    post.folder.procedures.mkdir()
    (post.folder.procedures / "a.txt").write_text(TEXT, "utf-8")
    me.press("Ctrl+Shift+P", "Ctrl+N")
    me.type(next(each.letter for each in page(me).list.items if each.title == PLAN.title))
    assert "Da adattare\n\nFonte: inventata" in page(me).text.toPlainText()
    me.type("Rio")
    me.press("Tab", "Space", "Return", "P")
    me.write("Anna Neri")
    assert me.focus.accessibleName() == "Presidio territoriale"
    me.press("Ctrl+Return")
    clock.advance(7.5)
    me.notice_news()
    assert "Restano\n1:52:30" in me.sees
    assert rows(me) == [("1.1", "In ritardo"), ("1.2", "Da fare"), ("1.3", "Più tardi")]
    assert page(me).list.items[0].detail == "Sindaco (Anna Neri) · prova precedente: 1'30\""
    me.press("Space", "S", "Return")
    assert "Motivo: il campo non può restare vuoto" in me.sees
    me.write("non è uscito")
    me.type("2")
    assert rows(me) == [("1.3", "Più tardi")]
    me.press("Space")
    me.write("molto")
    assert "scrivi un numero intero" in me.sees
    me.replace("120")
    me.press("Return")
    me.type("0")
    me.press("End", "Up", "T", "Return")
    me.write("0804")
    assert rows(me) == [("1.3", "Più tardi"), ("1.1", "Fatto"), ("1.2", "Saltato")]
    assert page(me).list.items[1].aside == "08:04 · 4'00\""

    me.press("F", "Tab")
    assert "tornano tutti da fare" not in me.sees
    me.write("sale")
    me.press("F", "Home")
    assert "tornano tutti da fare" in me.sees
    me.press("Esc")
    me.press("Down", "Space")
    for address in ("Via Po", "Via Roma"):
        me.type(address)
        me.press("Tab", "End", "Tab", "3", "Return")
    assert "Righe: 2 (Via Po, Via Roma)" in me.sees
    me.press("Return", "5", "Return", "Down", "Return")
    assert page(me).shortfalls.text() == "Persone in squadra: 5, ne servono almeno 7"
    me.press("Ctrl+Tab", "End", "Del", "Down", "Return", "End")
    me.write(" 1")
    assert [(each.title, each.detail) for each in page(me).list.items[-2:]] == [
        ("Edifici esposti", "Righe: 1 · Classe R4: 1 · Persone: 3"),
        ("Via Po 1", "Classe: R4 · Persone: 3"),
    ]
    me.press("Ctrl+U")
    assert "Non fatti nella fase: 1" in me.sees
    me.press("Return")
    assert [each.badge for each in page(me).list.items[:2]] == ["7'30\"", "1'30\""]
    assert "Conclusa dopo 7 min" in said(post)[-1]
    me.press("Ctrl+P")
    me.until(lambda: me.window.workplace.current is Key.PRINT and me.screen.preview.printout)
    assert "Confronto con le prove precedenti" in text_of(me.screen.preview.printout.content)
    me.pick("Che cosa", "Scheda dell'edificio")
    me.until(lambda: me.screen.preview.printout)
    assert "INDIRIZZO Via Po 1" in text_of(me.screen.preview.printout.content)
    me.press("Esc")
    page(me).menu.popup(me.window.geometry().center())
    me.press("Down", "Down", "Return")
    assert said(post)[-1].endswith("Riaperta.")


def test_news_and_reminders_move_nothing(sit_at, post, clock):
    run = post.runs.start(PLAN, "Rio").value.id
    me = sit_at(post)
    me.type("Sto scriv")
    clock.advance(56)
    me.notice_news()
    me.type("endo")
    late = "Piena del torrente – Rio, in ritardo: Avvisa la Prefettura · Sindaco (e un altro passo)"
    assert (reminder(me), me.draft) == (late, "Sto scrivendo")
    me.press("Ctrl+T")
    assert "Passi aperti: 3" in me.sees
    assert me.screen.board.items[0].detail == "Piena del torrente – Rio · Sindaco"
    me.window.notices.remove("key")
    me.press("F6", "Space")
    assert (reminder(me), page(me).list.key) == ("", "1.1")

    me.press("Down", "Space")
    me.type("12")
    post.runs.do(run, 0, 0)
    post.runs.enter(run, 1)
    post.runs.start(PLAN, "Altro")
    me.notice_news()
    assert (page(me).list.key, page(me).title.text()) == ("1.3", "Piena del torrente – Rio")
    assert "Conta le persone" in reminder(me)
    me.write("0")
    assert post.board.read().runs[run].text_of("livello") == "120"
    page(me).runs_menu.popup(me.window.geometry().center())
    assert page(me).runs_menu.actions()[1].text().endswith("Rio · 08:00 · in ritardo: 1")
    me.press("Down", "Return")
    assert (page(me).list.key, page(me).title.text()) == ("1.1", "Piena del torrente – Altro")


def test_a_file_is_copied_mended_and_withdrawn(me, post, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url.toLocalFile()))
    monkeypatch.setattr(procedures, "_SHIPPED", tmp_path / "shipped")
    (tmp_path / "shipped").mkdir()
    (tmp_path / "shipped" / "piena.txt").write_text(TEXT, "utf-8")
    me.press("Ctrl+Shift+P", "Ctrl+N", "Ctrl+M")
    copy = post.folder.procedures / "piena.txt"
    assert (opened, rows(me)) == ([copy.as_posix()], [(str(copy), "Del Comando")])
    copy.write_text(TEXT + "Colore: blu", "utf-8")
    me.click("Controlla il file")
    assert [badge for _key, badge in rows(me)] == ["", "Da correggere"]
    assert page(me).text.toPlainText().startswith("Riga 35: «colore» non è previsto")
    copy.write_text(TEXT, "utf-8")
    me.click("Controlla il file")
    me.click("Torna all'originale")
    (tmp_path / "nuova.txt").write_text(TEXT.replace("Piena", "Secca"), "utf-16")
    page(me).other_actions()[0].run()
    me.choose_file(tmp_path / "nuova.txt")
    assert [(each.title[:5], each.badge) for each in page(me).list.items] == [
        ("Piena", ""),
        ("Secca", "Del Comando"),
    ]


def test_the_longest_file_fits_the_largest_text(sit_at, post):
    name = "<b>" + "W" * 180
    steps = f"Ruolo: a\n- {name} | dati: b, c, d | entro 0 min\n"
    text = (
        f"Titolo: {name}\nDurata: 60 giorni\n[Ruoli]\na: {name}\n[Dati]\n"
        f"b: {name} | numero | almeno 9\nc: {name} | scelta: {name}; x\n"
        f"d: {name} | elenco: {name}\n"
    ) + "".join(f"[Fase: {name}{n}]\n{steps}" for n in range(30))
    post.runs.start(PLAN)
    run = post.runs.start(read_procedure(text), name, phase=20).value.id
    post.runs.record(run, {"b": "1"})
    post.save_settings(Settings(text_percent=150))
    me = sit_at(post)
    me.press("Ctrl+Shift+P")
    me.screen.show_run(run)
    me.window.notices.remove("key")  # Its height depends on the folder's name.
    me.window.notices.warn("room", "Un avviso\ndi quattro righe\ntoglie spazio\nal modulo")
    found = []
    for keys in ("F3", "P", "Esc F", "Esc Space", "Return", "Esc Ctrl+U", "Esc Ctrl+Tab"):
        me.press(*keys.split())
        found += [(keys, fault) for fault in faults(me)]
    assert found == []
