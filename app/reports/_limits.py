"""How large a PDF may be. Printing keeps within the limits that checking enforces."""

MIB = 2**20

MAX_FILE = 512 * MIB
MAX_PAGES = 20_000
MAX_EVIDENCE = 256 * MIB
"""All the sheets' evidence files together, uncompressed."""
MAX_SHEET_TEXT = 32 * MIB
MAX_SHEET_PARAGRAPHS = 1_500_000
MAX_IMAGE = 40 * MIB
MAX_IMAGE_PIXELS = 80_000_000
MAX_IMAGES = 256 * MIB
"""All the original images of one document together."""
