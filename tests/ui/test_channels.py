from app.ui._keys import Key
from tests.reports.reading import text_of
from tests.ui.test_looks import faults


def open_channels(me):
    me.press(Key.RADIO.value[0])
    me.click("Canali")
    return me.screen.page("channels")


def row(page):
    item = page.list.item_at(page.list.keys.index(page.list.key))
    return item.title, item.badge, item.detail, item.aside


def test_a_channel_is_found_corrected_planned_and_printed_from_the_keyboard(me):
    page = open_channels(me)
    assert row(page) == ("Rieti", "VHF 68", "Rieti (RI), Lazio", "nel piano")

    me.press("Ctrl+F")
    me.write("teramo")
    assert "Da verificare" in page.text.toPlainText()
    me.press("Ctrl+M")
    me.fill("Canale VHF", "58")
    me.press("Return")
    assert row(page) == ("Teramo", "VHF 58", "Teramo (TE), Abruzzo", "")
    assert "In origine: Teramo · VHF 56" in page.text.toPlainText()
    me.press("Return", "Return")
    me.write("Settore A")
    me.press("Esc")
    assert page.list.items[0].detail == "Settore A · Teramo (TE), Abruzzo"

    me.press("Ctrl+N")
    me.write("<b>Diretta")
    assert "Scrivi il numero del canale" in me.sees
    assert list(faults(me)) == []
    me.fill("Canale PUMA", "2")
    me.fill("Impiego in questa emergenza", "Zona rossa")
    me.press("Return")
    assert row(page) == ("<b>Diretta", "PUMA 2", "Zona rossa · Tutta Italia", "nel piano")
    me.click("Togli dall'elenco")
    assert row(page)[-1] == "tolto"
    me.click("Rimetti in elenco")
    assert row(page)[-1] == "nel piano"

    me.post.channels.plan("ascoli", "Da un'altra postazione")
    me.notice_news()
    assert "Ascoli Piceno" in [each.title for each in page.list.items[:3]]
    assert row(page)[0] == "<b>Diretta"

    me.press("Ctrl+P")
    printed = text_of(me.screen.preview.printout.content)
    assert all(each in printed for each in ("PIANO RADIO", "Settore A", "58", "Zona rossa"))
