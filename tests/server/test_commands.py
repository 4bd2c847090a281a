"""`campale server …`, as its administrator uses it."""

import socket

import pytest

from app.server import Server
from app.sync._protocol.invitations import read_invitation
from tests.cli.conftest import Campale
from tests.post.seats import CODEM
from tests.server.authors import Author

LAZIO = "TRLAZ12032026"
INVITE = ("server", "invite", "--url", "https://127.0.0.1:8443/", "--post", "PCA A")


@pytest.fixture
def campale(tmp_path, clock, capsys):
    return Campale(tmp_path / "data", clock, capsys)


def test_from_an_invitation_to_a_revocation_and_back(campale, clock):
    Server(campale.folder / "server" / "server.db").close()
    made = campale(*INVITE, "--codem", CODEM.lower(), "--under", LAZIO)
    assert (made["codems"], made["expires"]) == ([CODEM], "2026-03-15T08:00:00+01:00")
    assert campale("server", "link") == [{"codem": CODEM, "under": LAZIO}]
    assert campale("server", "link", CODEM, "--under", LAZIO, "--remove") == []
    with Server(campale.folder / "server" / "server.db", clock=clock) as server:
        first, second = Author(server), Author(server)
        first.join(read_invitation(made["invitation"]))
        first.push(first.chain(first.post).add("seat.vouched", device=second.device, tag="P2"))
        granted = campale("server", "grant", "--post", "pca a", "--codem", LAZIO)
        assert granted["codems"] == [LAZIO, CODEM]
        one, two = campale("server", "devices")
        assert (two["seat"], two["vouched_by"], two["joined"]) == ("P2", one["device"], None)
        assert one["last_stored"] == "2026-03-12T08:00:00+01:00"
        assert campale("server", "revoke", one["fingerprint"])["revoked"]
        assert two["fingerprint"] in campale.err
        assert campale("server", "revoke", one["device"][:12], "--undo")["revoked"] is None
        campale("server", "revoke", two["device"])
        first.push(second.chain().add(text="Dopo"))
    [kept] = campale("server", "refused")
    assert (kept["device"], kept["relay"]) == (two["device"], one["device"])
    assert "Dopo" in campale.run("server", "refused").out
    assert "eventi tenuti a parte: 1" in campale.run("server", "devices").out


def test_a_mistyped_place_is_named_and_no_server_is_made_there(campale, databases, tmp_path):
    grant = ("server", "grant", "--post", "PCA A", "--codem", CODEM)
    backup, empty = ("server", "backup", tmp_path / "copia.zip"), databases.create()
    for words in (INVITE, grant, backup, ("server", "devices"), ("server", "link")):
        assert str(campale.folder) in campale.refusal(*words)
        assert "non c'è un server" in campale.refusal(*words, "--database", empty)
    assert list(tmp_path.iterdir()) == []


def test_mistakes_are_named(campale, tmp_path):
    Server(campale.folder / "server" / "server.db").close()
    campale(*INVITE)
    text = tmp_path / "nota.pem"
    text.write_text("niente")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        cases = {
            "forma di un CODEM": (*INVITE[1:], "--codem", "sisma"),
            "da 1 a": (*INVITE[1:], "--hours", "0"),
            "Indica il CODEM": (*INVITE[1:], "--under", LAZIO),
            "non contiene un certificato": (*INVITE[1:], "--cert", text),
            "indirizzo valido": ("invite", "--url", "http://127.0.0.1", "--post", "A"),
            "non conosce il posto": ("grant", "--post", "PCA Z", "--codem", CODEM),
            "non ha il CODEM": ("grant", "--post", "PCA A", "--codem", CODEM, "--remove"),
            "non è collegato": ("link", CODEM, "--under", LAZIO, "--remove"),
            "in ascolto": ("run", "--port", taken.getsockname()[1]),
            "porta 70000": ("run", "--port", "70000"),
            "non esiste": ("run", "--cert", tmp_path / "assente.pem"),
            "indirizzo IP": ("run", "--proxy", "tutti"),
        }
        for cause, words in cases.items():
            assert cause in campale.refusal("server", *words)
    for words in (("run", "--key", text), ("link", CODEM), ("grant", "--post", "PCA A")):
        campale.refusal("server", *words, status=2)
