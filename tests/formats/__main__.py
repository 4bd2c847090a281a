"""`python -m tests.formats FOLDER`: once for each released format, and never again for that one."""

import sys
from pathlib import Path

from tests.formats.keeping import keep
from tests.formats.keeping_server import keep_server

keep(Path(sys.argv[1]))
keep_server(Path(sys.argv[1]))
