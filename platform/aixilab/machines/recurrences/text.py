"""A linear recurrence as a formula."""

from collections.abc import Sequence

Polynomial = list[int]
"""Coefficients, from the constant up."""
Multiple = tuple[str, dict[tuple[int, int], int]]
"""A name, which may be empty, times a polynomial: its coefficients by the powers of n and k."""


def linear_text(
    polynomials: list[Polynomial], extra: Polynomial, first_terms: int, first_index: int = 0
) -> str:
    """The polynomials count positions from 0, and the formula from `first_index`.

    >>> linear_text([[1, 1], [-2, 4]], [], first_terms=1)
    '(n + 1) * x[n] = (4*n - 2) * x[n-1] from n = 1'
    >>> linear_text([[1]], [3, 2, 1], first_terms=0, first_index=1)
    'x[n] = n**2 + 2'
    """
    names = ["x[n]", *(f"x[n-{back}]" for back in range(1, len(polynomials))), ""]
    left, *right = (
        (name, {(power, 0): value for power, value in enumerate(_shifted(each, first_index))})
        for name, each in zip(names, [*polynomials, extra], strict=True)
    )
    start = f" from n = {first_index + first_terms}" if first_terms else ""
    return equation_text(left, right) + start


def equation_text(left: Multiple, right: Sequence[Multiple]) -> str:
    """
    >>> equation_text(("a", {(0, 0): 2}), [("b", {(0, 1): -1, (1, 1): 3}), ("", {(0, 0): -1})])
    '2 * a = (3*n*k - k) * b - 1'
    """
    return f"{_times(*left)} = {_sum([_times(*each) for each in right]) or 0}"


def _shifted(polynomial: Polynomial, by: int) -> Polynomial:
    """p(n - by), by Horner's rule."""
    result: Polynomial = []
    for value in reversed(polynomial):
        result = [a - by * b for a, b in zip([value, *result], [*result, 0], strict=True)]
    return result


def _times(name: str, polynomial: dict[tuple[int, int], int]) -> str:
    terms = [_monomial(value, *powers) for powers, value in reversed(polynomial.items()) if value]
    if not name or not terms:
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
