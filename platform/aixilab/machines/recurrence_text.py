"""A linear recurrence as a formula."""

Polynomial = list[int]
"""Coefficients, from the constant up."""


def linear_text(polynomials: list[Polynomial], extra: Polynomial, first: int) -> str:
    """
    >>> linear_text([[1, 1], [-2, 4]], [], first=1)
    '(n + 1) * x[n] = (4*n - 2) * x[n-1] from n = 1'
    """
    left, *right = (
        _times(polynomial, f"x[n-{back}]" if back else "x[n]")
        for back, polynomial in enumerate(polynomials)
    )
    return f"{left} = {_sum([*right, *_monomials(extra)])}" + (
        f" from n = {first}" if first else ""
    )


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
