"""The national server: docs/server.md."""

from app.server._administration import KeptApart, Member
from app.server._server import Server
from app.sync._protocol.invitations import Invitation
from app.sync._protocol.messages import Denied, Route

__all__ = ["Denied", "Invitation", "KeptApart", "Member", "Route", "Server"]
