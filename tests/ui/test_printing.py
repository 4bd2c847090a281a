import pytest
from PySide6.QtPrintSupport import QPrinter

from app.reports import jobs, pages
from app.ui._printing import printers
from tests.post.seats import write
from tests.reports.reading import text_of


def previewed(me):
    me.until(lambda: me.screen.preview.printout)
    return text_of(me.screen.preview.printout.content)


def ink(content, index):
    return sum(pixel < 128 for pixel in pages.render_page(content, index, 2).pixels)


@pytest.fixture
def two_days(post, clock):
    write(post, "Voce di giovedì")
    clock.set("2026-03-13T09:00")
    write(post, "Voce di venerdì")
    return post


def test_each_kind_of_printout_is_previewed(sit_at, two_days):
    me = sit_at(two_days)
    me.press("Ctrl+P")
    for option, days in {
        "Un foglio": (False, True),
        "I fogli di un giorno": (False, True),
        "Tutta l'emergenza": (True, True),
        "Modulo in bianco": (False, False),
    }.items():
        me.pick("Che cosa", option)
        assert ("di giovedì" in previewed(me), "di venerdì" in previewed(me)) == days
    me.pick("Che cosa", "Elenco cronologico")
    me.pick("Giorno", "12/03/2026")
    assert ("di giovedì" in previewed(me), "di venerdì" in previewed(me)) == (True, False)
    me.until(lambda: me.screen.preview.image(0))
    assert not me.screen.preview.image(0).isNull()


def test_the_pdf_is_saved_where_asked_or_beside_a_protected_file(sit_at, two_days, tmp_path):
    me = sit_at(two_days)
    me.press("Ctrl+P", "Ctrl+S")
    me.choose_file(tmp_path / "diario")
    saved = tmp_path / "diario.pdf"
    assert "Voce di venerdì" in text_of(saved.read_bytes())
    saved.chmod(0o444)
    me.press("Ctrl+S")
    me.dialog.setOption(me.dialog.Option.DontConfirmOverwrite)
    me.choose_file(saved)
    assert f"salvato in {tmp_path / 'diario (2).pdf'}" in me.sees


def test_a_printer_gets_every_page_of_every_copy(me, post, tmp_path, monkeypatch):
    def to_file(name):
        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        printer.setOutputFileName(str(tmp_path / f"{name}.pdf"))
        return printer

    monkeypatch.setattr(printers, "names", lambda: ["furgone"])
    monkeypatch.setattr(printers, "printer_named", to_file)
    write(post, "parola " * 900)
    me.press("Ctrl+P")
    me.pick("Copie", "2")
    me.press("Ctrl+P")
    assert "Inviato alla stampante." in me.sees
    sent, original = (tmp_path / "furgone.pdf").read_bytes(), jobs.make(post, jobs.Order()).content
    count = pages.page_count(original)
    assert pages.page_count(sent) == 2 * count > 2
    assert ink(sent, count + 1) == pytest.approx(ink(original, 1), rel=0.3)


def test_a_printer_that_has_gone_leaves_the_pdf(me, post, monkeypatch):
    monkeypatch.setattr(printers, "names", lambda: ["staccata"])
    me.press("Ctrl+P", "Ctrl+P")
    [kept] = post.folder.printouts.iterdir()
    assert f"La stampante staccata non è più disponibile. Il PDF è in {kept}" in me.sees
