"""Brings the logs to the server, to the van's other seats and onto a stick: docs/protocol.md."""
