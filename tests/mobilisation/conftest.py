from tests.cli.conftest import campale, fresh
from tests.posts.region import region

__all__ = ["campale", "fresh", "region"]
