from tests.cli.conftest import campale, fresh

__all__ = ["campale", "fresh"]
