"""The radio channels that this post uses."""

from app.store._store import Store


class Channels:
    def __init__(self, store: Store) -> None:
        self._store = store
