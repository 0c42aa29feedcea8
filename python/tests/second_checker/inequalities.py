"""The list of inequalities in an SDP action, plain or packed."""

from collections.abc import Iterator

from .encoding import Literal, Payload, require

Inequality = tuple[int, list[Literal]]  # multiplier, literals


class Stream:
    """Numbers in a Rice code."""

    def __init__(self, words: list[int]) -> None:
        self.bits = "".join(f"{word % 2**62:062b}"[::-1] for word in words)
        self.position = 0

    def number(self, low_bits: int) -> int:
        one = self.bits.find("1", self.position)
        require(0 <= one < len(self.bits) - low_bits, "a packed list is cut short")
        high, self.position = one - self.position, one + 1 + low_bits
        value = high << low_bits | int("0" + self.bits[one + 1 : self.position][::-1], 2)
        require(value < 2**63, "a packed number is too large")
        return value


def read_group(payload: Payload, vertices: int) -> Iterator[Inequality]:
    size, count = payload.below(64), payload.below(2**63)
    first_bits, step_bits, multiplier_bits = (payload.below(62) for _ in range(3))
    stream, first = Stream(payload.many(payload.integer)), 0
    require(size % 2 == 1 or count == 0, "an inequality has a wrong length")
    for _ in range(count):
        first += stream.number(first_bits)
        codes = [first]
        while len(codes) < size:
            codes.append(codes[-1] + stream.number(step_bits))
        require(codes[-1] < 2 * vertices, "a packed literal names no vertex")
        yield stream.number(multiplier_bits), [divmod(code, 2) for code in codes]


def read_inequalities(payload: Payload, vertices: int) -> Iterator[Inequality]:
    count = payload.integer()
    require(count >= -1, "a list has a negative length")
    if count == -1:
        for _ in range(payload.count()):
            yield from read_group(payload, vertices)
    for _ in range(count):
        yield payload.integer(), payload.literals(vertices)
