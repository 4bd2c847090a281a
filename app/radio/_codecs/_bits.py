"""Fields that do not keep to byte boundaries, most significant bit first."""


class Malformed(ValueError):
    """A frame ends too soon, or is of a form that we do not know."""


class Bits:
    def __init__(self, data: bytes) -> None:
        self.left = 8 * len(data)
        self._value = int.from_bytes(data)

    def take(self, width: int) -> int:
        if width > self.left:
            raise Malformed
        self.left -= width
        return (self._value >> self.left) & ((1 << width) - 1)

    def signed(self, width: int) -> int:
        value = self.take(width)
        return value - (1 << width) if value >> (width - 1) else value

    def take_bytes(self, count: int) -> bytes:
        return self.take(8 * count).to_bytes(count)

    def rest(self) -> bytes:
        """The whole bytes that are left."""
        return self.take_bytes(self.left // 8)
