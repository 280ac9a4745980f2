"""FASTA and FASTQ: named records, in which every letter, stop and gap is one symbol."""

import re

from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import brief
from aixilab.framework.inputs.asides import Asides
from aixilab.framework.inputs.fields import Gap, Line, Written, refuse_gaps
from aixilab.framework.inputs.letters import are_nucleotides, in_even_groups, is_run

_RESIDUES = re.compile(r"[A-Za-z\d\s*.+-]+")


def records_of(text: str, asides: Asides) -> list[Written]:
    """Empty if the text is in neither format. Neither knows markup, or comments within a line."""
    text = text.lstrip("\ufeff")
    if not re.search(r"(?m)^\s*[>@]", text.replace("\r", "\n")):
        return []
    lines = [Line(*each) for each in enumerate(map(str.strip, text.splitlines()), 1) if each[1]]
    if lines[0].text.startswith("@") and any(line.text.startswith("+") for line in lines):
        return _from_fastq(lines, asides)
    comments = [line for line in lines if line.text.startswith((";", "#"))]
    lines = [line for line in lines if not line.text.startswith((";", "#"))]
    first = next((at for at, line in enumerate(lines) if re.match(r">(?!>)", line.text)), None)
    if first is None or not _is_fasta([line.text for line in lines[first:]], is_at_top=not first):
        return []
    for line in lines[:first]:
        if is_run([line.text]) and len(line.text) >= len(lines[-1].text):
            raise InputError(f"line {line.number} of {asides.where} has letters under no > header")
    for role, others in (("a comment", comments), ("a title", lines[:first])):
        for line in others:
            asides.add(role, line.text)
    return _from_fasta(lines[first:], asides)


def _is_fasta(texts: list[str], is_at_top: bool) -> bool:
    """Prompts and quotations also start with >, but go on with a space or with code."""
    body = [text for text in texts if not text.startswith(">")]
    is_named = bool(re.match(r">(?!\w+ *(:?=|<-|\())\w", texts[0]))
    are_residues = bool(body) and all(map(_RESIDUES.fullmatch, body))
    if not is_at_top:
        return are_residues and (is_named or not re.search(r"\d", "".join(body)))
    return are_residues or (is_named and (bool(body) or texts[0][1].isalpha()))


def _from_fasta(lines: list[Line], asides: Asides) -> list[Written]:
    records: list[Written] = []
    has_letters = any(re.search(r"[A-Za-z]", text) for _, text in lines if text[0] != ">")
    for number, text in lines:
        if text.startswith(">"):
            records.append(_record(text, [], asides.where))
        elif has_letters:
            records[-1].fields.extend(_residues(text, f"line {number} of {asides.where}", asides))
        else:
            records[-1].fields.extend(re.findall(r"[^\s,;]+", text))
    if not any(record.fields for record in records):
        raise InputError(f"{asides.where} has FASTA headers, and no symbols under them")
    return records


def _residues(text: str, where: str, asides: Asides) -> list[str]:
    groups = text.split()
    for position in filter(str.isdigit, groups):
        asides.add("a position", position)
    groups = [group for group in groups if not group.isdigit()]
    if strange := re.search(r"[^A-Za-z*.-]", "".join(groups)):
        return [Gap(f"{strange[0]!r} in {where} is no letter, stop (*) or gap (- or .)")]
    if len(groups) > 1 and not (
        in_even_groups(groups) or are_nucleotides(groups) or text.isupper()
    ):
        return [Gap(f"{where} looks like a description; start it with ;")]
    return groups


def _from_fastq(lines: list[Line], asides: Asides) -> list[Written]:
    """A line of qualities may start with @ or +, so only its length tells where a record ends."""
    records, rest = [], iter(lines)
    for number, header in rest:
        where = f"line {number} of {asides.where}"
        if not header.startswith("@"):
            raise InputError(f"{where} should start a FASTQ record with @")
        fields: list[str] = []
        for _, text in rest:
            if text.startswith("+"):
                break
            fields += _residues(text, f"the record at {where}", asides)
        qualities, length = "", sum(map(len, fields))
        while len(qualities) < length and (line := next(rest, None)):
            qualities += line.text
        refuse_gaps(fields)
        if len(qualities) != length:
            raise InputError(
                f"the FASTQ record at {where} does not have a quality for each of its {length:,} "
                "letters; the file may be cut short"
            )
        asides.add("a read's qualities", qualities)
        records.append(_record(header, fields, asides.where))
    return records


def _record(header: str, fields: list[str], file: str) -> Written:
    where = f"{brief(header, most=40)} in {file}"
    return Written(header[1:].strip(), fields, where, form="letters")
