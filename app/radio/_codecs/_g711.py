"""G.711: a byte for each sample. Samples are floats from -1 to 1."""

from enum import IntEnum
from functools import cache

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]


class Law(IntEnum):
    """The value is RTP's payload type."""

    MU = 0
    A = 8


@cache
def _levels(law: Law) -> Samples:
    code = np.arange(256) ^ (0xFF if law is Law.MU else 0x55)
    segment, step = (code >> 4) & 7, code & 15
    if law is Law.MU:
        size, negative = ((8 * step + 132) << segment) - 132, code >= 128
    else:
        size = np.where(segment, (8 * step + 132) << segment, 16 * step + 8)
        negative = code < 128
    return np.asarray(np.where(negative, -size, size) / 32768, np.float32)


def expand(data: bytes | memoryview, law: Law) -> Samples:
    return _levels(law)[np.frombuffer(data, np.uint8)]


def compress(samples: Samples, law: Law) -> bytes:
    codes = np.argsort(_levels(law), kind="stable").astype(np.uint8)
    levels = _levels(law)[codes]
    return codes[np.searchsorted((levels[:-1] + levels[1:]) / 2, samples)].tobytes()
