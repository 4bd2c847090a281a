"""One codec for each protocol. None does I/O or reads a clock: bytes in, signals out."""
