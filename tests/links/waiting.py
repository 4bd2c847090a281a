"""Shorthand for tests of things that happen by themselves."""

import time

from tests.post.seats import texts, write


def until(condition, seconds=70):
    """The limit is there to end a test that has failed, not to time one."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def arrives(text, *posts):
    until(lambda: all(post.status().emergency and text in texts(post) for post in posts))


def pair(host, joiner):
    code = host.open_pairing()
    paired = joiner.pair(host.status.addresses[0], code)
    until(lambda: host.status.seats and joiner.status.seats)
    return paired


def in_step(*services):
    until(
        lambda: all(
            each.status.seats
            and all(s.connected and not s.waiting.events for s in each.status.seats)
            for each in services
        )
    )


def attach(post, text, content):
    attachment = post.diario.attach_bytes(f"{text}.jpg", content)
    write(post, text, attachments=(attachment,))
    return attachment
