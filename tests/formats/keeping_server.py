"""The server's share of the kept files: one that has taken in the laptop's backup beside them.

Its key and its token were made for these files, and guard nothing.
"""

import json
import tempfile
import zipfile
from pathlib import Path

from app.server import Server, _backups
from app.sync._links import SERVER
from app.sync._protocol import client
from tests.formats.keeping import NOW, opened
from tests.sync.wires import Direct

URL = "https://127.0.0.1:8443"


def served(database):
    return Server(database, clock=lambda: NOW)


def wire(server, token):
    return Direct(lambda route, body: server.respond(token, route, body))


def sync(server, post, token=None):
    return client.Session(post, SERVER, wire(server, token or client.server_token(post))).run()


def join(server, post, name, *codems, **options):
    client.join(post, server.invite(URL, name, codems, **options), wire(server, ""))


def administered(server):
    """What its administrator finds."""
    devices = {
        each.key.hex(): [each.post, each.tag, list(each.codems), each.joined, each.revoked]
        for each in server.devices()
    }
    return {"devices": devices, "links": [list(each) for each in server.links()]}


def keep_server(target):
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        database = scratch / "server" / "server.db"
        with served(database) as server:
            with opened(scratch / "seat") as post:
                post.care.restore(target / "backup.zip")
                name, codem = post.status().seat.post_name, post.emergencies.current().codem
                join(server, post, name, codem, under="TRCON0109032026")
                sync(server, post)
                token, enrolled = client.server_token(post), {e.key for e in server.devices()}
                # The exercise's neighbours have not joined, so the server takes nothing of theirs.
                events = sorted(e.id[:12] for e in post.events() if e.log.device in enrolled)
            with opened(scratch / "lost") as lost:
                join(server, lost, "PCA Inventato", codem)
                server.revoke(lost.membership.device())
                revoked = client.server_token(lost)
            pin = server.invite(URL, name).pin.hex()
            expected = {"post": name, "pin": pin, "token": token, "revoked": revoked}
            expected |= {"administered": administered(server), "events": " ".join(events)}
        _backups.back_up(database, target / "server-backup.zip", NOW)
        with zipfile.ZipFile(target / "server-folder.zip", "w", zipfile.ZIP_LZMA) as archive:
            for path in (database, database.with_name("identity.pem")):
                archive.write(path, path.name)
    text = json.dumps(expected, ensure_ascii=False, indent=1)
    (target / "server.json").write_text(f"{text}\n", encoding="utf-8", newline="\n")
