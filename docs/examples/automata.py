"""Elementary cellular automata as a reference machine. A program prints its middle column."""

import itertools


class Automata:
    max_length = 16

    def programs(self, length):
        """A rule takes 8 bits, and each cell of the first row 2: its value, and if it is the last."""
        if length > 8 and length % 2 == 0:
            for cells in itertools.product((0, 1), repeat=(length - 8) // 2):
                for rule in range(256):
                    yield rule, cells

    def run(self, program, count):
        rule, cells = program
        row = [0] * count + list(cells) + [0] * count
        for _ in range(count):
            yield row[(len(row) - len(cells)) // 2]
            row = [rule >> 4 * row[i - 2] + 2 * row[i - 1] + row[i] & 1 for i in range(2, len(row))]

    def describe(self, program):
        return f"rule {program[0]} from {''.join(map(str, program[1]))}"
