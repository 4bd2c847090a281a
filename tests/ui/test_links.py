"""The links as the operator sees them: a real server, real seats on loopback, a real file."""

import shutil
from contextlib import ExitStack
from itertools import count

import pytest
from PySide6.QtWidgets import QApplication

from app.domain.log import fingerprint
from app.post import Post, Settings
from app.store import _state
from app.sync import bundles
from app.sync._protocol import client
from app.sync.service import Service
from tests.post.seats import CODEM, hand_over, set_up, texts, write
from tests.server.running import Running
from tests.sync.wires import pair, sync
from tests.ui.test_looks import faults


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Running(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def blank(tmp_path, clock):
    numbers = count()
    with ExitStack() as stack:
        yield lambda: stack.enter_context(Post(tmp_path / f"blank{next(numbers)}", clock=clock))


@pytest.fixture
def serving():
    """Another laptop's background sync, as its own window would run it."""
    with ExitStack() as stack:

        def serve(post):
            service = Service(post, lambda: None)
            service.start()
            stack.callback(service.stop)
            return service

        yield serve


def paste(me, text):
    QApplication.clipboard().setText(text)
    me.press("Ctrl+V")


def sees_soon(me, text):
    me.until(lambda: text in me.sees)


def test_the_header_says_what_waits_and_it_leaves_when_the_server_is_back(me, server, blank, clock):
    assert "Solo su questo PC" in me.sees
    me.press("Ctrl+0")
    me.write("CAMPALE1-ABC")
    assert "incompleto o alterato" in me.sees
    me.press("Ctrl+A")
    paste(me, server.invite("PCA Amatrice", CODEM).text())
    me.press("Return")
    sees_soon(me, "Server: collegato")
    sees_soon(me, f"CODEM concessi: {CODEM}")
    assert "Solo su questo PC" not in me.sees
    server.kill()
    try:
        me.press("F2")
        for text in ("Senza rete", "Ancora senza"):
            me.write(text)
            clock.advance(3)
        sees_soon(me, "Server: senza rete\n2 da inviare · dalle 08:00")
    finally:
        server.start()
    sees_soon(me, "Server: collegato\ntutto inviato")
    spare = blank()
    client.join(spare, server.invite("PCA Amatrice", CODEM))
    client.sync_with_server(spare)
    assert texts(spare) == ["Senza rete", "Ancora senza"]


def test_a_new_laptop_joins_the_server_and_goes_on_with_the_logbook(
    sit_at, server, blank, tmp_path, clock
):
    with set_up(tmp_path / "dead", clock, "PCA Accumoli") as dead:
        write(dead, "Prima del guasto")
        client.join(dead, server.invite("PCA Accumoli", CODEM))
        client.sync_with_server(dead)
    me = sit_at(blank())
    me.push("Unisciti a un diario…")
    assert list(faults(me)) == []
    me.tab_to("Invito")
    paste(me, server.invite("PCA Accumoli", CODEM).text())
    me.press("Return")
    me.until(lambda: me.window.workplace and me.listed == ["Prima del guasto"])
    assert "avranno come autore CS Bianchi" in me.sees
    assert "postazione P2" in me.sees
    me.write("Si continua")
    assert texts(me.post) == ["Prima del guasto", "Si continua"]


def test_the_first_laptop_of_an_invited_post_is_told_to_begin_the_logbook(sit_at, server, blank):
    me = sit_at(blank())
    me.push("Unisciti a un diario…")
    me.tab_to("Invito")
    paste(me, server.invite("PCA Norcia", CODEM).text())
    me.press("Return")
    sees_soon(me, "non ha ancora un diario")
    me.press("Esc")
    me.fill("Il tuo nome", "CR Neri")
    me.fill("Nome dell'emergenza", "Sisma")
    me.press("Ctrl+Return")
    me.write("Prima voce")
    [line] = me.post.diario.lines()
    assert (line.post, line.entry.author) == ("PCA Norcia", "CR Neri")


def test_a_paired_seats_entries_move_neither_draft_nor_scroll_nor_selection(
    sit_at, post, blank, serving
):
    for n in range(60):
        write(post, f"Voce {n}")
    me = sit_at(post)
    me.press("Ctrl+0")
    assert me.window.desk.links.status.addresses == ()
    me.push("Mostra un codice")
    [address], other = me.window.desk.links.status.addresses, blank()
    assert address in me.sees
    serving(other).pair(address, me.screen.seats.code.text())
    sees_soon(me, "Postazioni\n1 in rete")
    me.press("F2", "F3", *["Up"] * 14, "F2")
    me.type("A metà frase")
    me.press("Left", "Left")
    listed = me.diario.list

    def place():
        top = listed.rowAt(0)
        cursor = me.diario.bar.text.textCursor().position()
        top_row = listed.lines[top].id, listed.rowViewportPosition(top)
        return top_row, listed.selected.id, me.draft, cursor, me.focus

    before = place()
    corrected = write(other, "Dall'altra")
    other.diario.strike(corrected, "Prova")
    write(other, "Ultima")
    me.until(lambda: "Ultima" in me.listed)
    me.settle()
    assert place() == before
    me.press("Return")
    me.until(lambda: "A metà frase" in texts(other))


def test_a_wrong_code_is_said_and_the_right_one_brings_the_logbook(sit_at, post, blank, serving):
    write(post, "Già scritta")
    host = serving(post)
    code = host.open_pairing()
    me = sit_at(blank())
    me.push("Unisciti a un diario…")
    me.fill("Indirizzo dell'altro PC", host.status.addresses[0])
    me.fill("Codice", code[:-1] + str((int(code[-1]) + 1) % 10))
    me.press("Return")
    assert "codice" in me.window.page.arriving.pair.error.text().lower()
    me.replace(code)
    me.press("Return")
    me.until(lambda: me.window.workplace and me.listed == ["Già scritta"])


def test_a_stick_asks_for_its_passphrase_and_for_the_senders_fingerprint(me, post, tmp_path, clock):
    with set_up(tmp_path / "other", clock) as other:
        write(other, "Dalla chiavetta")
        bundles.write(other, tmp_path / "in.campale", passphrase="tre parole segrete")
        me.press("Ctrl+0")
        me.push("Leggi da chiavetta…")
        me.choose_file(tmp_path / "in.campale")
        assert "serve la sua frase segreta" in me.sees
        me.fill("Frase segreta", "tre parole segrete")
        me.press("Return")
        assert fingerprint(other.membership.device().hex()) in me.sees
        assert texts(post) == []
        me.push("L'impronta è giusta: accetta")
        assert texts(post) == ["Dalla chiavetta"]
        me.press("F2")
        me.write("Di ritorno")
        me.press("Ctrl+0")
        me.push("Scrivi su chiavetta…")
        me.choose_file(tmp_path / "out.campale")
        assert "Scritto e riletto" in me.sees
        bundles.read(other, tmp_path / "out.campale", passphrase="tre parole segrete", trust=True)
        assert sorted(texts(other)) == ["Dalla chiavetta", "Di ritorno"]


def test_the_page_tells_of_twin_seals_forks_and_what_was_kept_apart(
    sit_at, post, blank, tmp_path, clock, monkeypatch
):
    monkeypatch.setattr(_state, "origin_of", lambda *_: "a disk image")
    write(post, "Comune")
    second, third = blank(), blank()
    for seat in (second, third):
        pair(post, seat)
        sync(seat, post)
    for seat in (post, second):
        hand_over(seat)
    second.close()
    with Post(shutil.copytree(second.folder.root, tmp_path / "image"), clock=clock) as image:
        for seat in (image, second):
            write(seat, f"Da {seat.folder.root.name}")
            sync(seat, post)
    post.save_settings(Settings(theme="night", text_percent=150))
    me = sit_at(post)
    me.press("Ctrl+0")
    assert "Valgono tutti: 1/P1, 1/P2" in me.sees
    assert "Due copie dello stesso PC (PCA Amatrice P2)" in me.sees
    devices = me.screen.findings.devices
    me.click_row(devices, devices.keys.index(third.membership.device().hex()))
    for _twice in range(2):
        me.click("Escludi il PC scelto")
    write(third, "<b>Dopo</b>")
    for seat in (third, post):
        sync(second, post)
        sync(seat, second)
    me.window.desk.links.service.refresh()
    sees_soon(me, "<b>Dopo</b>")
    assert "eventi di PCA Amatrice P3, perché vengono da un PC revocato" in me.sees
    assert "<b>Dopo</b>" not in texts(post)
    me.settle()
    assert list(faults(me)) == []


def test_the_exercise_says_at_once_that_it_has_no_links(sit_at, exercise):
    me = sit_at(exercise)
    me.press("Ctrl+0", "Return")
    page = me.screen
    assert "L'esercitazione inventata resta su questo PC" in me.sees
    assert not any(each.isEnabled() for each in (page.server, page.seats, page.stick))
    assert me.window.isVisible()
