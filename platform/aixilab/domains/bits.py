"""Counting and picking the set bits of a 64-bit integer."""

from aixilab.foundation.compiling import kernel


@kernel
def count_bits(bits: int) -> int:
    """The compiler knows this loop for the processor's own instruction."""
    count = 0
    while bits:
        bits &= bits - 1
        count += 1
    return count


@kernel
def nth_bit(bits: int, index: int) -> int:
    """The place of the set bit that has `index` set bits below it."""
    for _ in range(index):
        bits &= bits - 1
    return count_bits((bits & -bits) - 1)
