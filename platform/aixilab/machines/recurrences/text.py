"""A rule as a formula."""

import math
from collections.abc import Iterable, Mapping, Sequence

from aixilab.machines.recurrences.layout import ONE, Column, Layout, Region, Rule

Side = Iterable[tuple[Column, int]]
"""Columns with their coefficients."""


def program_text(
    layout: Layout,
    regions: Sequence[Region],
    rules: Mapping[Region, tuple[Rule, int]],
    first_index: int = 0,
) -> str:
    """Each rule comes with its delay. A region without one is spelt out."""
    shift, texts = first_index if layout.has_the_users_index else 0, []
    for region in regions:
        if region not in rules:
            texts.append(f"{region.term} is spelt out {region.where}".strip())
            continue
        (rule, delay), columns = rules[region], [*region.left, *region.right]
        left = [(columns[at], value) for at, value in rule if at < len(region.left)]
        right = [(columns[at], value) for at, value in rule[len(left) :]]
        texts.append(equation_text(region.term, left, right, delay, shift, region.where))
    return ": ".join(filter(None, (layout.text, "; ".join(texts))))


def equation_text(
    term: str, left: Side, right: Side, delay: int, first_index: int = 0, where: str = ""
) -> str:
    """The columns count positions from 0, and the formula from `first_index`.

    >>> n, last = Column(ONE, 1), Column("x[n-1]")
    >>> equation_text("x[n]", [(Column(ONE), 1), (n, 1)], [(last, -2), (Column("x[n-1]", 1), 4)], 1)
    '(n + 1) * x[n] = (4*n - 2) * x[n-1] from n = 1'
    >>> equation_text("x[n]", [(Column(ONE), 1)], [(n, 2), (Column(ONE, 2), 1)], 0, first_index=1)
    'x[n] = n**2 - 1'
    """
    named = [
        (each._replace(name=f"{term} * {each.name}" if each.name else term), c) for each, c in left
    ]
    equation = f"{_side(named, first_index)} = {_side(right, first_index) or 0}"
    start = f"from n = {first_index + delay}" if delay else ""
    return " ".join(filter(None, (equation, where, start)))


def _side(multiples: Side, first_index: int) -> str:
    """Each power of n - `first_index` is multiplied out."""
    polynomials: dict[str, dict[tuple[int, int], int]] = {}
    for (name, of_n, of_k), value in multiples:
        polynomial = polynomials.setdefault(name, {})
        for power in range(of_n + 1):
            part = value * math.comb(of_n, power) * (-first_index) ** (of_n - power)
            polynomial[power, of_k] = polynomial.get((power, of_k), 0) + part
    return _sum([_times(name, polynomial) for name, polynomial in polynomials.items()])


def _times(name: str, polynomial: dict[tuple[int, int], int]) -> str:
    falling = sorted(polynomial, key=lambda powers: (sum(powers), powers), reverse=True)
    terms = [_monomial(polynomial[powers], *powers) for powers in falling if polynomial[powers]]
    if name == ONE or not terms:
        return _sum(terms)
    if len(terms) > 1:
        return f"({_sum(terms)}) * {name}"
    return {"1": name, "-1": f"-{name}"}.get(terms[0], f"{terms[0]} * {name}")


def _monomial(value: int, of_n: int, of_k: int) -> str:
    powers = (("n", of_n), ("k", of_k))
    variables = "*".join(f"{name}**{each}" if each > 1 else name for name, each in powers if each)
    return {1: "", -1: "-"}.get(value, f"{value}*") + variables if variables else str(value)


def _sum(terms: list[str]) -> str:
    return " + ".join(filter(None, terms)).replace("+ -", "- ")
