"""A frame goes before the next scene: sharing Python's lock with it would make the frame late."""

import threading

painting = threading.RLock()
"""The window holds it for the length of a frame."""


def give_way() -> None:
    """For the composer, between two of its steps."""
    with painting:
        pass
