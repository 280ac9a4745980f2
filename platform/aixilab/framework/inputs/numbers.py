"""Numbers from text: digits run together, whole numbers, fractions and exact decimals."""

import re
import sys
from collections.abc import Sequence
from decimal import Decimal

from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import brief
from aixilab.framework.inputs.fields import GAP, is_unknown
from aixilab.induction.fractions import Ratio
from aixilab.induction.learner import MOST_DIGITS

_WHOLE = re.compile(r"[-+]?[0-9]+")
_DECIMAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
_FRACTION = re.compile(r"([-+]?[0-9]+)/([0-9]+)")
_MIXED = re.compile(r"([-+]?)([0-9]+)_([0-9]+/[0-9]+)")
_MOST_EXACT_DIGITS = 14
"""A decimal with more is as a computer prints a float."""


def allow_long_integers() -> None:
    """Python refuses to turn an integer of over 4,300 digits into text, or back."""
    sys.set_int_max_str_digits(0)


def are_fractional(fields: Sequence[str]) -> bool:
    return any(
        _is_fraction(text) or (_DECIMAL.fullmatch(text) and not _is_whole(Decimal(text)))
        for text in fields
        if not text.isdigit()
    )


def run_together(fields: Sequence[str], alphabet: int) -> bool:
    """Whether each digit is a symbol, as in 0110 1001, and not each number, as in 5 8 13."""
    if alphabet > 10 or not fields or any(re.search(r"[-+./]", text) for text in fields):
        return False
    if len(fields) == 1 or any(len(text) > 1 and text[0] == "0" for text in fields):
        return True
    width = len(fields[0])
    even_groups = all(len(text) == width for text in fields[:-1]) and len(fields[-1]) <= width
    return even_groups and "".join(fields).isdecimal() and width >= (2 if alphabet == 2 else 4)


def integers(fields: Sequence[str], where: str) -> list[int]:
    return [_integer(text, place, where) for place, text in enumerate(fields, start=1)]


def fractions(fields: Sequence[str], where: str) -> list[Ratio]:
    dotted = [text for text in fields if "." in text]
    if 0 < len(dotted) < len(fields) and all(
        re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", text) for text in dotted
    ):
        raise InputError(
            f"the point of {dotted[0]} in {where} could separate thousands; drop it, or add a 0 at the end"
        )
    return [_fraction(text, place, where) for place, text in enumerate(fields, start=1)]


def _is_fraction(text: str) -> bool:
    return bool(_FRACTION.fullmatch(text) or _MIXED.fullmatch(text))


def _fraction(text: str, place: int, where: str) -> Ratio:
    if found := _MIXED.fullmatch(text):
        sign, whole, part = found.groups()
        top, bottom = _fraction(part, place, where)
        top += _integer(whole, place, where) * bottom
        return Ratio(-top if sign == "-" else top, bottom)
    if found := _FRACTION.fullmatch(text):
        ratio = Ratio(*(_integer(part, place, where) for part in found.groups()))
        if not ratio.denominator:
            raise _refusal(text, place, where, "divides by zero")
        return ratio
    if not _DECIMAL.fullmatch(text) or _WHOLE.fullmatch(text):
        return Ratio(_integer(text, place, where), 1)
    digits = "".join(map(str, Decimal(text).as_tuple().digits)).rstrip("0")
    if len(digits) > _MOST_EXACT_DIGITS and Decimal(text) != Decimal(float(text)):
        raise _refusal(text, place, where, "may have been rounded; write it as a fraction")
    return Ratio(*Decimal(text).as_integer_ratio())


def _integer(text: str, place: int, where: str) -> int:
    if _WHOLE.fullmatch(text):
        if len(text) > 1 and text[0] == "0":
            complaint = (
                "starts with 0; digits run together need an alphabet of at most 10, "
                "and numbers need no thousands separator"
            )
            raise _refusal(text, place, where, complaint)
        if (digits := len(text.lstrip("+-"))) > MOST_DIGITS:
            advice = f"pass take={place - 1}" if place > 1 else "separate the terms"
            complaint = f"has {digits:,} digits, and the limit is {MOST_DIGITS:,}; {advice}"
            raise _refusal(text, place, where, complaint)
        if digits > sys.int_info.default_max_str_digits:
            allow_long_integers()
        return int(text)
    if not _DECIMAL.fullmatch(text) or not _is_whole(value := Decimal(text)):
        raise _refusal(text, place, where, _fault(text, place))
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2}\.000", text) and abs(value) > 1:
        complaint = f"could be {int(value)} or {int(value) * 1000}; write it without the point"
        raise _refusal(text, place, where, complaint)
    if int(value.as_tuple().exponent) > 0 or abs(value) > 2**53:
        raise _refusal(text, place, where, "may have been rounded; write it with all its digits")
    return int(value)


def _fault(text: str, place: int) -> str:
    if is_unknown(text):
        return GAP
    if _DECIMAL.fullmatch(text) or _is_fraction(text):
        return "is not a whole number; for fractions, pass alphabet=integers"
    if re.search(r"\d", text):
        return "is not a number; write each term in digits alone, with no unit or operator"
    if place == 1 and text.isalpha():
        return "is not a number; if it starts a label, end that with a colon"
    return "is not a number; correct or remove it"


def _is_whole(value: Decimal) -> bool:
    return value == value.to_integral_value()


def _refusal(text: str, place: int, where: str, complaint: str) -> InputError:
    typed = text.replace("_", " ") if _MIXED.fullmatch(text) else text
    return InputError(f"{brief(typed, most=24)!r} at position {place} of {where} {complaint}")
