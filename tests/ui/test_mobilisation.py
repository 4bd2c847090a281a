from app.domain.squads import Presence
from app.ui._keys import Key
from tests.mobilisation.ready import declare, declare_few
from tests.mobilisation.test_files import HEADER, INLAND, OFFSHORE
from tests.post.seats import meet, set_up
from tests.reports.reading import text_of
from tests.ui.test_looks import faults


def page_of(me):
    return me.screen.page(me.screen.current)


def previewed(me):
    me.until(lambda: me.window.workplace.current is Key.PRINT and me.screen.preview.printout)
    return text_of(me.screen.preview.printout.content)


def test_an_officer_plans_changes_validates_and_prints_by_keyboard(me, post):
    declare_few(post)
    me.press("Ctrl+Shift+B")
    page = page_of(me)
    me.write("3")
    assert page.list.keys == ["MC.ASS-UMB-01", "MO.SAF-TOS-01", "MO.SOCC-SAR-01"]
    assert "Livello 2 · 3 moduli · 22 unità" in me.sees
    assert all(each.badge.startswith("≈") for each in page.list.items)
    me.press("Ctrl+M")
    assert "Nessun altro MC.ASS" in me.sees
    me.press("Down", "Ctrl+M")
    assert "Entrano: MO.SAF-LOM-01" in me.sees
    me.press("Home", "Del")
    assert "Carenza di MC.ASS: 0 su 1" in page.text.toPlainText()
    me.push("Annulla la modifica")
    me.press("Ctrl+N")
    me.write("ancona")
    me.press("Return", "Space")
    assert "MO.SOCC: 2 su 20" in page.text.toPlainText()
    me.press("Ctrl+P")
    assert "BOZZA" in previewed(me)

    me.press("Ctrl+Shift+B", "Ctrl+Return")
    me.fill("Chi valida", "DV Gialli")
    declare(post, "MO.SOCC-SAR-01 NU - unavailable")
    me.until(lambda: "MO.SOCC-SAR-01" not in page.list.keys)
    assert "cambiati. Escono: MO.SOCC-SAR-01" in me.sees
    me.press("Ctrl+Return")
    assert "nulla è stato inviato" in me.sees and post.mobilisation.orders() == []
    assert list(faults(me)) == []
    me.press("Esc", "Ctrl+Return")
    me.fill("Chi valida", "DV Gialli")
    me.pick("Posto che attende i moduli", "Questo posto")
    me.press("End", "Ctrl+Return")
    assert "MO.SAF-LOM-01" in previewed(me) and post.board.read().squads == {}

    me.press("Ctrl+Shift+B")
    assert (page.victims.text(), page.list.keys) == ("", [])
    assert "L'ordine n. 1/P1 è validato" in me.sees
    me.write("30")
    me.press("Ctrl+Return")
    assert "già stati inviati 3 moduli" in me.sees
    me.press("Esc")
    me.click("Ordini")
    assert page_of(me).list.items[0].badge == "Senza posto"
    me.press("Ctrl+M", "Ctrl+Return")
    assert page_of(me).list.items[0].badge == "Moduli attesi"
    assert {
        each.name: each.presence for each in post.board.read().squads.values()
    } == dict.fromkeys(("MC.ASS-UMB-01", "MO.SAF-LOM-01", "MO.SOCC-MAR-01"), Presence.EXPECTED)
    me.press("Ctrl+P")
    assert "Validato da DV Gialli" in previewed(me)
    me.press("Ctrl+Shift+B")
    me.push("Sono rientrati tutti…")
    me.press("Space", "Ctrl+Return")
    assert not any(each.sent for each in post.readiness.all())
    assert "Ancora fuori sede: 0 moduli" in page_of(me).text.toPlainText()
    assert page_of(me).list.items[0].badge == "Rientrati"


def test_tab_takes_two_letters_for_the_province_that_has_them(me):
    def after_tab(name, text):
        field = me.tab_to(name)
        me.replace(text)
        me.press("Tab")
        return field.text()

    me.press("Ctrl+Shift+B")
    meant = {"RI": "Rieti (RI)", "ca": "Cagliari (CA)", "MO": "Modena (MO)", "rim": "Rimini (RN)"}
    assert {text: after_tab("Provincia colpita", text) for text in meant} == meant
    me.press("Ctrl+Tab", "Ctrl+N")
    assert [after_tab("Comando", text) for text in ("BA", "PE", "CR")] == [
        "Bari",
        "Pescara",
        "Cremona",
    ]


def test_of_two_posts_in_the_struck_province_the_officer_must_choose(me, post, tmp_path, clock):
    declare_few(post)
    with set_up(tmp_path / "other", clock, "DOA Rieti") as other:
        other.emergencies.open("Sisma", post.emergencies.current().codem)
        meet(post, other)
    me.press("Ctrl+Shift+B")
    me.write("3")
    me.press("Ctrl+Return")
    me.fill("Chi valida", "DV Gialli")
    me.press("Ctrl+Return")
    assert "Scegli il posto che attende" in me.sees and post.mobilisation.orders() == []
    me.press("Down", "Down", "Ctrl+Return")
    assert [list(each.posts.values()) for each in post.mobilisation.orders()] == [["DOA Rieti"]]


def test_a_module_sent_twice_is_told_and_settled(me, post, tmp_path, clock):
    declare(post, "MO.SAF-TOS-01 FI")
    with set_up(tmp_path / "other", clock, "Comando Firenze") as other:
        meet(post, other)
        post.readiness.send(["MO.SAF-TOS-01"], "Rieti")
        other.readiness.send(["MO.SAF-TOS-01"], "Genova")
        meet(post, other)
    clock.advance(1)
    me.notice_news()
    assert "MO.SAF-TOS-01 → Genova [Comando Firenze]" in me.window.notices.shown["clashes"].text
    me.press("F6", "Space")
    assert [each.badge for each in page_of(me).list.items] == ["Inviato due volte"]
    me.push("Scegli la destinazione…")
    me.write("Rieti")
    clock.advance(1)
    me.notice_news()
    assert "clashes" not in me.window.notices.shown
    assert [each.badge for each in page_of(me).list.items] == ["Inviato"]


def test_files_give_the_province_and_the_times_and_the_draft_outlives_the_window(
    me, post, sit_at, tmp_path
):
    events, table = tmp_path / "eventi.txt", tmp_path / "tempi.csv"
    events.write_text(HEADER + OFFSHORE + INLAND)
    table.write_text(";PU;RI\nTerni;2,40;0,45\n")
    declare_few(post)
    me.press("Ctrl+Shift+B")
    me.push("File INGV…")
    me.choose_file(events)
    me.press("Down", "Return")
    assert "in mare o oltre confine" in me.sees
    me.fill("Provincia colpita", "PU")
    me.fill("Vittime stimate", "molte")
    assert "serve un numero" in page_of(me).list.empty
    me.replace("11")
    me.push("Tempi di percorrenza")
    me.push("Importa una tabella…")
    me.choose_file(table)
    assert "non è chiaro se in «2,40»" in me.sees
    me.pick("I numeri senza unità sono", "ore e minuti")
    me.push("Importa una tabella…")
    me.choose_file(table)
    me.notice_news()
    assert {each.key: each.badge for each in page_of(me).list.items}["MC.ASS-UMB-01"] == "3 h 10"

    me.close()
    me = sit_at(post)
    me.press("Ctrl+Shift+B")
    assert "Livello 3" in me.sees and "Costa Marchigiana" in page_of(me).text.toPlainText()
    me.push("Togli l'evento")
    assert "Costa Marchigiana" not in page_of(me).text.toPlainText()
    me.press("F2")
    post.emergencies.open("Prova", exercise=True)
    me.notice_news()
    me.press("Ctrl+Shift+B")
    assert (page_of(me).victims.text(), page_of(me).list.keys) == ("", [])
