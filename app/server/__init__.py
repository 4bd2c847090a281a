"""The national server: docs/server.md."""

from app.server._administration import KeptApart, Member
from app.server._server import Server

__all__ = ["KeptApart", "Member", "Server"]
