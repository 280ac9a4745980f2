"""Small Turing machines as a reference machine. A program prints each bit that it writes."""

from typing import NamedTuple

import numpy as np

from aixilab import compiled


@compiled
class Turing(NamedTuple):
    """A program is a number of states, and a table as a number.

    For each state and bit read, the table says what to write, which way to move and the next state.
    """

    max_length: int = 14

    def programs(self, length):
        """The number of states takes as many bits as there are states."""
        for states in range(1, 5):
            tables = (4 * states) ** (2 * states)
            if length == states + (tables - 1).bit_length():
                return ((states, table) for table in range(tables))
        return ()

    def run(self, program, count):
        states, table = program
        tape, output = np.zeros(2 * count + 1, np.int64), np.zeros(count, np.int64)
        head, state = count, 0
        for step in range(count):
            entry = table // (4 * states) ** (2 * state + tape[head]) % (4 * states)
            tape[head] = output[step] = entry % 2
            head += 1 if entry & 2 else -1
            state = entry // 4
        return output

    def describe(self, program):
        """As busy beavers are written: for A on 0 and on 1, then for B, and so on."""
        states, table = program
        entries = [table // (4 * states) ** place % (4 * states) for place in range(2 * states)]
        return " ".join(f"{each % 2}{'LR'[each >> 1 & 1]}{'ABCD'[each // 4]}" for each in entries)
