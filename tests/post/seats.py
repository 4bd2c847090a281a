"""Shorthand for working at a post. Every name in these tests is invented."""

import os
import sqlite3
from contextlib import closing

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from app.domain.entries import Filter, NewEntry
from app.domain.log import NO_PREVIOUS, Log, sign_event
from app.domain.posts import Signer
from app.post import Post

CODEM = "TRLAZRI12032026"


def write(post, text, **fields):
    return post.diario.record(NewEntry(text, **fields))


def texts(post, **wanted):
    """What people wrote, without the automatic lines."""
    lines = post.diario.lines(Filter(**wanted))
    return [line.entry.text for line in lines if not line.entry.automatic]


def last_text(post):
    return post.diario.lines(limit=1)[0].entry.text


def hand_over(post, incoming="CR Verdi", **more):
    return post.sheets.hand_over(Signer(post.status().operator), Signer(incoming), **more)


def printed(post, sheet):
    return post.sheets.printable([sheet])[0]


def texts_on(post, sheet):
    entries = printed(post, sheet).entries.values()
    return [entry.text for entry in entries if not entry.automatic]


def set_up(folder, clock, name="PCA Amatrice", **options):
    post = Post(folder, clock=clock, **options)
    post.set_up(name, "CS Bianchi")
    post.emergencies.open("Sisma", CODEM)
    return post


def second_seat(first, folder, clock, tag="P2"):
    """Another laptop of the same post, started from a backup of the first."""
    backup = folder.with_suffix(".zip")
    first.care.back_up(backup)
    post = Post(folder, clock=clock, use_keyring=False)
    post.care.restore(backup)
    post.rename(first.status().seat.post_name, tag)
    return post


def meet(*posts):
    events = [event for post in posts for event in post.events()]
    for post in posts:
        post.take_in(events)


def foreign_event(scope, type, body, *, clock=50, wall=1_773_300_000_000):
    """The first event of a log that some other program wrote."""
    key = Ed25519PrivateKey.generate()
    log = Log(key.public_key().public_bytes_raw(), bytes.fromhex(scope), os.urandom(16))
    fields = {"clock": clock, "wall": wall, "type": type, "body": body, "salt": os.urandom(16)}
    return sign_event(log, key.sign, seq=1, previous=NO_PREVIOUS, **fields)


def query(post, sql):
    with closing(sqlite3.connect(post.folder.database)) as connection:
        return connection.execute(sql).fetchall()


def edit(post, script):
    """Change the closed database as someone with an SQLite shell could."""
    post.close()
    with closing(sqlite3.connect(post.folder.database)) as connection:
        triggers = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'"
        found = connection.execute(triggers).fetchall()
        connection.executescript("".join(f"DROP TRIGGER {name};" for name, _sql in found))
        connection.executescript(script)
        if "DROP TABLE" not in script:
            connection.executescript(";".join(sql for _name, sql in found))
