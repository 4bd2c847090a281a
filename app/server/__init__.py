"""The national server: docs/server.md."""
