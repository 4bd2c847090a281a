"""The two sides of the protocol, and what passes between them: docs/protocol.md."""
