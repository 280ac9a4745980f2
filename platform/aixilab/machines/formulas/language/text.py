"""Programs as people read them."""

import itertools
import re

from aixilab.machines.formulas.language.tokens import OPS
from aixilab.machines.formulas.language.trees import Tree

_BINDING = {
    **{"then": 1, "if": 1, "or": 2, "and": 3, "not": 4},
    **dict.fromkeys(("==", "<", "in", "divides"), 5),
    **{"..": 6, "+": 7, "-": 7, "*": 8, "/": 8, "//": 8, "%": 8, "**": 10},
}
_SIGN, _ATOM = 9, 11
_OPERATOR = r"(?:\*\*|//|==|\.\.|[-+*/%<]|\b(?:then|if|or|and|not|in|divides)\b)"


def text(tree: Tree) -> str:
    """Of a program without subprograms.

    >>> from aixilab.machines.formulas.language.trees import parsed
    >>> text(parsed("(where primes (is_prime (add (multiply 2 n) 1)))"))
    '[n for n in primes if is_prime(2 * n + 1)]'
    """
    return _shown(tree)[0].replace(", lag=1)", ")").replace(", base=10)", ")")


def program_text(program: Tree, modulus: int) -> str:
    return f"x = {text(program)}" + (f" (mod {modulus})" if modulus else "")


def _shown(tree: Tree) -> tuple[str, int]:
    """The text, and how tightly it holds together."""
    if isinstance(tree, int):
        return str(tree), _ATOM
    name, operands = tree[0], tree[1:]
    if name[0] == "#":
        return "abcd"[int(name[1:])], _ATOM
    if name == "terms":
        return f"[{', '.join(map(str, operands))}]", _ATOM
    if OPS[name].kind == "set":
        return _set(tree), _ATOM
    if name == "formula":
        return _shown(operands[0])
    if name == "cycle" and len(operands[0]) == 1:
        return f"{_shown(operands[1])[0]} repeated", 1
    pattern = OPS[name].shown
    parts = [_operand(pattern, place, *_shown(each)) for place, each in enumerate(operands)]
    return pattern.format(*parts), _binding(pattern)


def _set(tree: Tree) -> str:
    """Each member is written as its distance from the one before, less one."""
    gaps = []
    while tree[0] in ("then", "only"):
        gaps.append(tree[1])
        tree = tree[2] if tree[0] == "then" else ("",)
    if tree[0] or not all(isinstance(gap, int) for gap in gaps):
        return (
            f"set_by_gaps({', '.join(_shown(each)[0] for each in [*gaps, tree] if each != ('',))})"
        )
    members = itertools.accumulate(gaps, lambda member, gap: member + gap + 1)
    return f"{{{', '.join(map(str, members))}}}"


def _binding(pattern: str) -> int:
    if pattern.startswith("-"):
        return _SIGN
    outer = re.match(rf"(?:\{{\d\}} |\d)?({_OPERATOR})", pattern)
    return _BINDING[outer[1]] if outer else _ATOM


def _operand(pattern: str, place: int, shown: str, binding: int) -> str:
    """In brackets, if an operator beside it would take it apart."""
    before, after = pattern.split(f"{{{place}}}") if f"{{{place}}}" in pattern else ("", "")
    left, right = re.search(rf"({_OPERATOR}) ?$", before), re.match(rf" ({_OPERATOR})", after)
    needed = [
        _ATOM if after.startswith("[") else 0,
        _SIGN if before == "-" else _BINDING[left[1]] + (left[1] != "then") if left else 0,
        _BINDING[right[1]] + (right[1] in ("**", "if")) if right else 0,
    ]
    return f"({shown})" if binding < max(needed) else shown
