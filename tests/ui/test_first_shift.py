"""From an empty folder to a sealed sheet on paper."""

from app.domain.log import fingerprint
from app.post import Post
from app.reports import jobs
from app.ui._window import Next
from tests.reports.reading import text_of


def test_by_keyboard_alone_from_first_start_to_a_printed_sealed_sheet(sit_at, tmp_path, clock):
    me = sit_at(Post(tmp_path / "new", clock=clock))
    me.write("PCA Amatrice")
    me.write("CS Bianchi")
    me.write("Sisma Alta Valle del Tronto")
    me.type("trlazri")
    assert "Terremoto, Lazio, Rieti: ora la data" in me.sees
    me.write("12032026")
    assert "TRLAZRI12032026 · PCA Amatrice" in me.sees

    clock.advance(20)
    me.press("Alt+N")
    me.write("SOCC-TOS-02")
    me.write("Sul posto in via Roma 18")
    clock.advance(5)
    me.press("Alt+F")
    me.write("C")
    me.press("Alt+T")
    me.write("D")
    me.type("Zona rossa estesa al centro storico")
    me.fill("Deciso da", "DV Gallo")
    me.press("Return", "Return")
    assert me.listed == ["Sul posto in via Roma 18", "Zona rossa estesa al centro storico"]

    clock.set("2026-03-12T20:00")
    me.press("Ctrl+T")
    assert "Zona rossa estesa al centro storico" in [e.entry.text for e in me.screen.list.lines]
    me.type("Gasolio da rifornire")
    me.push("Confermo e consegno")
    me.fill("Monta", "CR Verdi")
    me.push("Ho letto e prendo in carico")
    me.press("Ctrl+Return")
    assert "Foglio 1 sigillato. Ora è responsabile di sala CR Verdi." in me.sees
    me.until(lambda: me.screen.preview.printout)
    me.press("Ctrl+P")

    [pdf] = me.post.folder.printouts.iterdir()
    assert f"Nessuna stampante. Il PDF è in {pdf}" in me.sees
    paper = text_of(pdf.read_bytes())
    sealed = me.post.sheets.find("1")
    for said in (
        "08:20 SOCC-TOS-02",
        "via Roma 18",
        "DV Gallo",
        "Gasolio da rifornire",
        "CR Verdi",
    ):
        assert said in paper
    assert fingerprint(sealed.seal) in paper
    assert "BOZZA" not in paper
    assert jobs.check(me.post, pdf).ok

    me.press("F2")
    me.write("Primo messaggio della notte")
    [last] = me.post.diario.lines(limit=1)
    assert (last.entry.author, last.sheets) == ("CR Verdi", ("2",))
    assert "Foglio 2" in me.sees


def test_a_mistake_on_the_first_page_sets_nothing_up_and_the_page_survives(sit_at, tmp_path):
    me = sit_at(Post(tmp_path / "new"))
    for said in ("PCA Visso", "CS Bianchi", "Sisma", "TRLAZRI31022026"):
        me.write(said)
    assert "non esiste" in me.sees
    assert me.post.status().seat is None
    me.close()

    me = sit_at(Post(tmp_path / "new"))
    assert me.focus.text() == "PCA Visso"
    me.fill("CODEM", "")
    me.press("Return")
    assert "senza CODEM · PCA Visso" in me.sees
    me.close()
    assert me.post.drafts().keys().isdisjoint({"welcome.post", "welcome.name"})


def test_the_first_page_notices_a_set_up_made_from_the_command_line(sit_at, tmp_path):
    me = sit_at(Post(tmp_path / "new"))
    with Post(tmp_path / "new") as other:
        other.set_up("PCA Visso", "CS Bianchi")
        me.notice_news()
        assert me.window.page.form.post.text() == "PCA Visso"
        other.emergencies.open("Frana")
    me.notice_news()
    me.write("Prima voce")
    assert me.listed == ["Prima voce"]


def test_the_first_page_offers_the_exercise_and_leaves_real_data_alone(sit_at, tmp_path):
    me = sit_at(Post(tmp_path / "new"))
    me.tab_to("Apri l'esercitazione")
    me.press("Return", wait=False)
    me.until(lambda: not me.window.isVisible())
    assert me.window.next is Next.EXERCISE
    assert list(me.post.folder.exercises.glob("*/campale.db"))
    assert me.post.status().seat is None
