"""Symbols from text: digits run together, or numbers between separators."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Literal

from aixilab.errors import InputError
from aixilab.messages import brief

AlphabetSetting = int | Literal["integers", "bytes"]

MOST_DIGITS = 1000

_WHOLE = re.compile(r"[-+]?[0-9]+")
_DECIMAL = re.compile(r"[-+]?[0-9]+(\.[0-9]*)?([eE][-+]?[0-9]{1,3})?")


def fields_of(text: str, where: str) -> list[str]:
    """The numbers in one line or cell, as written.

    >>> fields_of("[1, -2; 3 4, ...]", "here")
    ['1', '-2', '3', '4']
    """
    text = re.sub(r"""[][(){}"']""", " ", text).strip().removesuffix("...").strip(" \t,;|")
    if gap := re.search(
        r"[,;|\t] *[,;|\t]", re.sub(r"(?<=[,;|])\s+|\s+(?=[,;|])|(?<=\t)\t+", "", text)
    ):
        raise InputError(f"a value is missing between the separators {gap.group()!r} in {where}")
    return re.findall(r"[^\s,;|]+", text)


def symbols_of(
    fields: Sequence[str], alphabet: AlphabetSetting, take: int | None, where: str
) -> list[int]:
    """The first `take` symbols, each checked against the alphabet."""
    if _run_together(fields, alphabet):
        fields = "".join(fields)
    if take is None and len(fields) > 2 * 10**6:
        raise InputError(f"the {len(fields):,} symbols of {where} are over the limit; pass take=")
    symbols = [_number(text, place, where) for place, text in enumerate(fields[:take], start=1)]
    return checked(symbols, alphabet, where)


def checked(symbols: list[int], alphabet: AlphabetSetting, where: str) -> list[int]:
    if alphabet == "integers":
        return symbols
    size = 256 if alphabet == "bytes" else alphabet
    for place, symbol in enumerate(symbols, start=1):
        if not 0 <= symbol < size:
            enough = max(symbols) + 1 if min(symbols) >= 0 and max(symbols) < 10 else "integers"
            raise InputError(
                f"symbol {symbol} at position {place} of {where} is outside alphabet={alphabet}; "
                f"pass alphabet={enough}"
            )
    return symbols


def _run_together(fields: Sequence[str], alphabet: AlphabetSetting) -> bool:
    """Whether each digit is a symbol, as in 0110 1001, and not each number, as in 5 8 13."""
    if (
        not isinstance(alphabet, int)
        or alphabet > 10
        or any(re.search(r"[-+.]", text) for text in fields)
    ):
        return False
    if len(fields) == 1 or any(len(text) > 1 and text[0] == "0" for text in fields):
        return True
    width = len(fields[0]) if fields else 0
    even_groups = (
        all(len(text) == width for text in fields[:-1])
        and len(fields[-1] if fields else "") <= width
    )
    return even_groups and width >= (2 if alphabet == 2 else 4)


def _number(text: str, place: int, where: str) -> int:
    def refusal(complaint: str) -> InputError:
        return InputError(f"{brief(text, most=24)!r} at position {place} of {where} {complaint}")

    if len(text) > MOST_DIGITS:
        raise refusal(f"has over {MOST_DIGITS} digits; separate the symbols")
    if _WHOLE.fullmatch(text):
        if len(text) > 1 and text[0] == "0":
            raise refusal(
                "starts with 0; digits run together need an alphabet of at most 10, "
                "and numbers need no thousands separator"
            )
        return int(text)
    if not _DECIMAL.fullmatch(text) or (value := Decimal(text)) != value.to_integral_value():
        raise refusal("is not a whole number; for text, pass alphabet=bytes")
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2}\.000", text) and abs(value) > 1:
        raise refusal(f"could be {int(value)} or {int(value) * 1000}; write it without the point")
    if int(value.as_tuple().exponent) > 0 or abs(value) > 2**53:
        raise refusal("may have been rounded; write it with all its digits")
    return int(value)
