"""What programs and their languages put around a list: comments, prompts, names and constructors.

Nothing is evaluated, so a call is taken off only if it is known to leave its list as it is.
"""

import re

from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import brief
from aixilab.framework.inputs.asides import Asides
from aixilab.framework.inputs.fields import Line, is_spreadsheet_error

_BLOCK_COMMENT = re.compile(r"\(\*.{0,5000}?\*\)|/\*.{0,5000}?\*/", re.DOTALL)
# C# is a note and 1//2 a fraction, so a mark must stand apart, or be followed by words.
_COMMENT = re.compile(
    r"(?<![^\W\d])(?!(?<=\d)#\d)#.*|(?<![^\s;])(//+ *|\\\\ *|%+ +|--+ +)[^\W\d].*"
)
_PROMPT = re.compile(
    r"([a-z]* ?>+ +|\(\d\d:\d\d\) gp > |>+(?=\w.*[=(])|\? +(?=[^\W\d]|\[)|sage: |In ?\[\d+\]:=? *|\(%i\d+\) *)"
    r"(?=.*\w)"
)
_LABEL = re.compile(
    r"""\(%o\d+\) *|(%\d+|\{? *["'][^"']{1,80}["']|[$@]?[^\W\d][^=:;?]{0,80}?) *(:=|<-|[=:]|\? )\s*"""
)
# vector(5) makes five zeros, so most of these count only before a list.
_CONSTRUCTOR = re.compile(
    r"(?<![\w.])(new +)?([a-z]+\.)*"
    r"((c|list|listOf|arrayOf|tuple)(?=[(\[])"
    r"|((as|nd)?array|deque|vec!?|vecsmall|vector|tensor|series|(big|u)?int\d*|long)"
    r"(\[\])?(?=\(? *[\[{]))"
    r"|(?<=\()(list|vector) ",
    re.IGNORECASE,
)
_STORAGE_OPTION = re.compile(r",? *\b(dtype|maxlen|device) *= *[\w.:<'\"]+")
_TERMINATOR = re.compile(r"(?<=[])}>⟩\d])[ ~]*[:;$~]+$")
_REMARK = re.compile(r"(?<=[\d.,] )\((?=[^()]*[^\W\d]{2}[^()]* [^\W\d]{2})[^()]{0,200}\)\.?$")
_CALL = re.compile(r"[^\W\d][\w.]{0,40}[(\[]")
_LATEX = re.compile(r"\\(left|right|q?quad|(?=[{}])|[;: ])")
_COLUMNS = re.compile(r"Columns? (\d+)( (through|and) \d+)?:?")
_RUN_OF_NUMBERS = re.compile(r"\d([\s,;|]+[-+]?[\d./_]*\d){2}")


def lines_of(text: str, asides: Asides) -> list[Line]:
    """The lines that have something besides a comment, with broken numbers made whole."""

    def set_aside(comment: re.Match[str]) -> str:
        if is_spreadsheet_error(comment[0]):
            return comment[0]
        asides.add("a comment", comment[0])
        return " " + "\n" * comment[0].count("\n")

    lines: list[Line] = []
    for number, line in enumerate(_BLOCK_COMMENT.sub(set_aside, text).splitlines(), 1):
        line = _COMMENT.sub(set_aside, line).strip()
        if lines and re.search(r"[\d,] *\\$", lines[-1].text[-9:]):
            lines[-1] = Line(lines[-1].number, lines[-1].text[:-1] + line.lstrip("> "))
        elif columns := _COLUMNS.fullmatch(line):
            # MATLAB's way to say what R says by [1].
            lines.append(Line(number, f"[{columns[1]}]"))
        elif line.strip(',;|" \t'):
            lines.append(Line(number, line))
        elif line:
            asides.add("an empty row", line)
    return lines


def without_commands(lines: list[Line], asides: Asides) -> list[Line]:
    """Of a session that shows both what was typed and what came out, only the second."""
    if not any(_PROMPT.match(line.text) for line in lines):
        return lines
    commands, output = list[Line](), list[Line]()
    depth, is_command = 0, False
    for line in lines:
        if depth <= 0:
            prompt = _PROMPT.match(line.text)
            is_command = bool(prompt and re.search(r"[^\W\d]|\[", line.text[prompt.end() :]))
            is_command |= bool(re.fullmatch(r"[a-z]* ?>+", line.text))
        depth = max(depth, 0) + _depth(line.text)
        (commands if is_command else output).append(line)
    if not output:
        return lines
    for line in commands:
        asides.add("a command", line.text)
    return output


def without_bullets(lines: list[Line], asides: Asides) -> list[Line]:
    """Of a list in Markdown or YAML."""
    if len(lines) < 2 or not all(re.match(r"[-*•] +\S*\w", text) for _, text in lines):
        return lines
    for _, text in lines:
        asides.add("a bullet", text[0])
    return [Line(number, text[1:].lstrip()) for number, text in lines]


def split_label(text: str) -> tuple[str, str]:
    """
    >>> split_label("gap> L := [1, 2];")
    ('gap> L := ', '[1, 2];')
    """
    prompt = _PROMPT.match(text)
    end = prompt.end() if prompt else 0
    while (label := _LABEL.match(text, end)) and _is_label(label[0], text[label.end() :]):
        end = label.end()
    return text[:end], text[end:]


def unwrapped(text: str, asides: Asides) -> str:
    """The terms of one line, in their brackets."""
    label, text = split_label(text)
    if label:
        asides.add("a label", label)
    if remark := _REMARK.search(text, max(len(text) - 210, 0)):
        asides.add("a remark", remark[0])
        text = text[: remark.start()].strip()
    return without_code(text)


def without_code(text: str) -> str:
    """
    >>> without_code("np.array([1, 2], dtype=int);")
    '([1, 2])'
    """
    if not re.search(r"[(\[{<⟨$\\:;=~]", text):
        return text
    if "\\" in text:
        text = _LATEX.sub(" ", re.sub(r"\\[lc]?dots", "...", text)).strip()
    text = _TERMINATOR.sub("", re.sub(r"^\$+(.*[^$])\$+$", r"\1", text)).strip()
    text = re.sub(r"^[<⟨]\|?(.*\d *)\|?[>⟩]$", r"[\1]", text)
    return _STORAGE_OPTION.sub("", _CONSTRUCTOR.sub("", text))


def has_call(text: str) -> bool:
    return bool(_CALL.search(text))


def refuse_calls(text: str, where: str) -> None:
    if has_call(text):
        raise InputError(
            f"{brief(text, most=40)!r} in {where} is a formula or code, which is not evaluated; "
            "give the terms that it makes"
        )


def has_run_of_numbers(text: str) -> bool:
    return bool(_RUN_OF_NUMBERS.search(text))


def _is_label(label: str, rest: str) -> bool:
    if not re.search(r"[\w(\[{]", rest) or has_run_of_numbers(label):
        return False
    if _depth(label.lstrip("{")):
        return False
    # Before letters, a list with a colon in it is more likely than a label with a comma.
    return bool(re.search(r"\d", rest)) or not re.search(r"[,?]", label)


def _depth(text: str) -> int:
    return sum(map(text.count, "([{")) - sum(map(text.count, ")]}"))
