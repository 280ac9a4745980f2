"""From bytes to plain text, whatever program saved them."""

import codecs
import re
import unicodedata

from aixilab.foundation.errors import InputError
from aixilab.framework.inputs.asides import Asides

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FENCE = re.compile(r"\s*(```+|~~~+)[\w+-]*\s*")
_TABLE_RULE = re.compile(r"^(?=.*\|)\|?( *:?-+:? *\|)*( *:?-+:? *)\|? *\r?$", re.MULTILINE)
_TYPOGRAPHY = str.maketrans(
    "\u2212\u2013\u2010\u201c\u201d\u2044", '---""/', "\ufeff\u200b\u200e\u200f\u2060\x1a"
)


def decoded(data: bytes, name: str) -> str:
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) / 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Legacy code pages agree on digits and separators, so a wrong guess changes no symbol.
        text = data.decode("cp1252", errors="replace")
    if "\0" in text or data.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise InputError(f"{name} is not a text file; save it as text or CSV")
    return text


def plain_text(text: str, asides: Asides) -> str:
    """Without what word processors add: wide digits, fancy spaces and dashes, invisible marks, markup."""
    if not text.isascii():
        # Superscripts are left alone, since 10² is not 102.
        kinds = ("<wide>", "<compat>", "<noBreak>")
        fancy = [char for char in set(text) if unicodedata.decomposition(char).startswith(kinds)]
        text = text.translate({ord(char): unicodedata.normalize("NFKC", char) for char in fancy})
    return _without_markdown(unicodedata.normalize("NFC", text.translate(_TYPOGRAPHY)), asides)


def _without_markdown(text: str, asides: Asides) -> str:
    """What is in the code blocks, with a table's outer bars and rule gone. Lines keep their numbers."""
    if "```" not in text and "~~~" not in text and not _TABLE_RULE.search(text):
        return text
    lines = text.splitlines()
    fences = sum(bool(_FENCE.fullmatch(line)) for line in lines)
    has_blocks = fences > 0 and fences % 2 == 0
    kept, in_block = [], False
    for line in lines:
        if _FENCE.fullmatch(line):
            in_block = not in_block
            kept.append("")
        elif has_blocks and not in_block and line.strip():
            asides.add("text outside a code block", line)
            kept.append("")
        elif _TABLE_RULE.fullmatch(line):
            kept.append("")
        else:
            kept.append(re.sub(r"^\s*\|(.*)\|\s*$", r"\1", line))
    return "\n".join(kept) + "\n"
