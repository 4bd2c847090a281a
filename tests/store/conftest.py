import pytest

from app.domain.entries import NewEntry
from app.domain.posts import Signer
from app.domain.radio import Heard
from app.domain.signals import Kind, Protocol, Signal
from tests.post.seats import hand_over, write


@pytest.fixture
def busy(post, clock):
    """A seat with a row in every table."""
    post.emergencies.set_functions({"Logistica": "CR Neri"})
    write(post, "Crollo in via Roma", attachments=(post.diario.attach_bytes("foto.jpg", b"x"),))
    post.diario.correct(write(post, "3 feriti", follow_up=True), NewEntry("2 feriti"), "conteggio")
    clock.advance(60)
    post.emergencies.set_functions({"Logistica": "CR Rossi"})
    post.sheets.register(post.sheets.sign(post.sheets.find("1"), Signer("DCS Gallo")), "41")
    post.radio.hear([Heard(post.now(), "Prova", Protocol.TETRA, Signal(Kind.STATUS, "1001", 7))])
    hand_over(post)
    write(post, "Ultima")
    return post
