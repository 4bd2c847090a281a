from tests.cli.conftest import campale, fresh
from tests.sync.conftest import laptop

__all__ = ["campale", "fresh", "laptop"]
