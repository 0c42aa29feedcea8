"""Records, and the integers in them."""

import zlib
from collections.abc import Callable, Iterator
from typing import TypeVar

MAGIC = b"mcbb-certificate\n"

Item = TypeVar("Item")
Literal = tuple[int, int]  # vertex, flag
Collapse = tuple[int, int, int]  # u, v, opposite


class Rejected(Exception):
    """The certificate is damaged, or does not prove what it claims."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


class Payload:
    """The integers of one record, read from the front."""

    def __init__(self, data: bytes) -> None:
        self.integers: list[int] = []
        self.position = 0
        stored = shift = 0
        for byte in data:
            stored |= (byte & 0x7F) << shift
            shift += 7
            require(stored < 2**64 and shift <= 70, "an integer exceeds 64 bits")
            if byte < 0x80:
                self.integers.append(-(stored + 1) // 2 if stored % 2 else stored // 2)
                stored = shift = 0
        require(shift == 0, "a payload ends inside an integer")

    def used_up(self) -> bool:
        return self.position == len(self.integers)

    def finish(self) -> None:
        require(self.used_up(), "a payload is too long")

    def integer(self) -> int:
        require(not self.used_up(), "a payload is too short")
        self.position += 1
        return self.integers[self.position - 1]

    def below(self, limit: int) -> int:
        value = self.integer()
        require(0 <= value < limit, f"{value} is not in 0..{limit - 1}")
        return value

    def flag(self) -> int:
        return self.below(2)

    def wide(self) -> int:
        return self.integer() * 2**64 + self.integer() % 2**64

    def literal(self, vertices: int) -> Literal:
        return divmod(self.below(2 * vertices), 2)

    def collapse(self, vertices: int) -> Collapse:
        return self.below(vertices), self.below(vertices), self.flag()

    def bits(self, vertices: int) -> tuple[int, ...]:
        words = [self.below(2**62) for _ in range(max(1, -(-vertices // 62)))]
        packed = sum(word << (62 * place) for place, word in enumerate(words))
        require(packed >> vertices == 0, "a cut has too many bits")
        return tuple(packed >> vertex & 1 for vertex in range(vertices))

    def count(self) -> int:
        return self.below(len(self.integers))

    def many(self, item: Callable[[], Item]) -> list[Item]:
        return [item() for _ in range(self.count())]

    def optional(self, item: Callable[[], Item]) -> Item | None:
        return item() if self.flag() else None

    def indices(self, limit: int) -> list[int]:
        return self.many(lambda: self.below(limit))

    def literals(self, vertices: int) -> list[Literal]:
        return self.many(lambda: self.literal(vertices))

    def collapses(self, vertices: int) -> list[Collapse]:
        return self.many(lambda: self.collapse(vertices))


def records(certificate: bytes) -> Iterator[Payload]:
    require(certificate.startswith(MAGIC), "this is no certificate")
    start = len(MAGIC)
    while start < len(certificate):
        end = start + 4 + int.from_bytes(certificate[start : start + 4], "little")
        data, checksum = certificate[start + 4 : end], certificate[end : end + 4]
        require(checksum == zlib.crc32(data).to_bytes(4, "little"), "a record is damaged")
        yield Payload(data)
        start = end + 4
