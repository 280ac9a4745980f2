"""A linear recurrence as a formula."""

Polynomial = list[int]
"""Coefficients, from the constant up."""


def linear_text(
    polynomials: list[Polynomial], extra: Polynomial, first_terms: int, first_index: int = 0
) -> str:
    """The polynomials count positions from 0, and the formula from `first_index`.

    >>> linear_text([[1, 1], [-2, 4]], [], first_terms=1)
    '(n + 1) * x[n] = (4*n - 2) * x[n-1] from n = 1'
    >>> linear_text([[1]], [3, 2, 1], first_terms=0, first_index=1)
    'x[n] = n**2 + 2'
    """
    left, *right = (
        _times(_shifted(polynomial, first_index), f"x[n-{back}]" if back else "x[n]")
        for back, polynomial in enumerate(polynomials)
    )
    start = f" from n = {first_index + first_terms}" if first_terms else ""
    return f"{left} = {_sum([*right, *_monomials(_shifted(extra, first_index))])}{start}"


def _shifted(polynomial: Polynomial, by: int) -> Polynomial:
    """p(n - by), by Horner's rule."""
    result: Polynomial = []
    for value in reversed(polynomial):
        result = [a - by * b for a, b in zip([value, *result], [*result, 0], strict=True)]
    return result


def _times(polynomial: Polynomial, name: str) -> str:
    terms = _monomials(polynomial)
    if len(terms) > 1:
        return f"({_sum(terms)}) * {name}"
    return {"1": name, "-1": f"-{name}"}.get(terms[0], f"{terms[0]} * {name}") if terms else ""


def _monomials(polynomial: Polynomial) -> list[str]:
    terms = []
    for power, value in reversed(list(enumerate(polynomial))):
        variable = ("", "n", f"n**{power}")[min(power, 2)]
        factor = {1: "", -1: "-"}.get(value, f"{value}*") if power else str(value)
        if value:
            terms.append(factor + variable)
    return terms


def _sum(terms: list[str]) -> str:
    return " + ".join(filter(None, terms)).replace("+ -", "- ") or "0"
