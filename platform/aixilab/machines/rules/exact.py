"""One rule in Python's integers, for where its values have outgrown the floats of `evaluation`."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence

from aixilab.machines.rules import language as rules
from aixilab.machines.rules.language import TOKENS, Rule

_OF_TWO_VALUES: dict[int, Callable[[int, int], int]] = {
    rules.ADD: lambda a, b: a + b,
    rules.SUBTRACT: lambda a, b: a - b,
    rules.MULTIPLY: lambda a, b: a * b,
    rules.DIVIDE: lambda a, b: a // b if b else 0,
    rules.MODULO: lambda a, b: a % b if b else a,
    rules.EQUAL: lambda a, b: int(a == b),
    rules.LESS: lambda a, b: int(a < b),
    rules.AND: lambda a, b: a & b,
}


class ExactRule:
    """It halts where any part of it passes `most_bits`, as a tower of powers soon must."""

    def __init__(self, rule: Rule | Iterator[int], most_bits: int) -> None:
        tokens = iter(rule)
        self._token, self._most_bits = TOKENS[next(tokens)], most_bits
        self._operands = [ExactRule(tokens, most_bits) for _ in range(self._token.arity)]
        self._counts = Counter[int]()
        self._divisors: defaultdict[int, list[int]] = defaultdict(list)
        self._halted = False
        self.values: list[int] = []

    def advance(self, x: Sequence[int], end: int) -> None:
        """Extend `values` to the position before `end`, or to where the rule halts."""
        for operand in self._operands:
            operand.advance(x, end)
            end = min(end, len(operand.values))
        while len(self.values) < end and not self._halted:
            value = self._value(x, len(self.values))
            if value is None or value.bit_length() > self._most_bits:
                self._halted = True
            else:
                self.values.append(value)

    def _value(self, x: Sequence[int], n: int) -> int | None:
        operation, number = self._token.operation, self._token.number
        if not self._operands:
            return _leaf(operation, number, x, n)
        a, b = self._operands[0].values, self._operands[-1].values[n]
        if operation in _OF_TWO_VALUES:
            return _OF_TWO_VALUES[operation](a[n], b)
        before = self.values[-1] if n else int(operation == rules.PRODUCT)
        match operation:
            case rules.SYMBOL_AT | rules.SYMBOL_BACK:
                return _element(x, b if operation == rules.SYMBOL_AT else n - b, n)
            case rules.SUM:
                return before + b
            case rules.PRODUCT:
                return before * b
            case rules.DIVISORS:
                return sum(a[divisor - 1] for divisor in self._divisors_of(n + 1))
            case rules.COUNT:
                self._counts[b] += 1
                return self._counts[n]
            case rules.SINCE:
                return 0 if b else before + 1
            case rules.CHANGE:
                return b - _element(a, n - 1, n)
            case rules.ROOT:
                return math.isqrt(abs(b))
            case rules.NOT:
                return int(not b)
            case rules.AT:
                return _element(a, b, n + 1)
            case rules.CHAIN:
                return a[n] + _element(self.values, b, n)
        if b < 0:
            return 0
        return None if b * (abs(a[n]).bit_length() - 1) > self._most_bits else int(a[n] ** b)

    def _divisors_of(self, number: int) -> list[int]:
        """A sieve, so it must be asked for 1, 2, 3 and so on in turn."""
        divisors = [*self._divisors.pop(number, ()), number]
        for divisor in divisors:
            self._divisors[number + divisor].append(divisor)
        return divisors


def _leaf(operation: int, number: int, x: Sequence[int], n: int) -> int:
    if operation in (rules.ROW, rules.COLUMN):
        row = (math.isqrt(8 * n + 1) - 1) // 2
        return 1 + (row if operation == rules.ROW else n - row * (row + 1) // 2)
    if operation == rules.EARLIER:
        return _element(x, n - number, n)
    return n + number if operation == rules.POSITION else number


def _element(values: Sequence[int], index: int, known: int) -> int:
    return values[index] if 0 <= index < known else 0
