import io

import numpy as np
import pytest

from aixilab.foundation.errors import InputError
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.inputs.sequences import SequenceSource


def read(content, **settings):
    data = content.encode() if isinstance(content, str) else content
    found = SequenceSource(file="f", **settings).read(InputFiles(cache={"f": data}))
    return [sequence.symbols for sequence in found.named]


def npy(array):
    np.save(content := io.BytesIO(), array)
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "011010",
        "011\n010\n",
        "0110 10",
        "0,1,1,0,1,0",
        "0; 1; 1; 0; 1; 0;",
        "0 1 1\t0\u00a01 0",
        "0\r\n1\r\n1\r\n\r\n0\r\n1\r\n0\r\n",
        "0\r1\r1\r0\r1\r0",
        "[0, 1, 1,\n 0, 1, 0, ...]",
        "# coin flips\n011010 # the lot\n",
        "Flips, day 2\n\nflip\n0\n1\n1\n0\n1\n0\n",
        "1 0\n2 1\n3 1\n4 0\n5 1\n6 0\n",
        "0.0\n1.000000e+00\n1\n0\n1\n0",
        "\uff10\uff11\uff11010",
        *[
            "011010\n".encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ],
        "Würfe\n011010".encode("cp1252"),
        npy(np.array([0, 1, 1, 0, 1, 0], dtype=bool)),
        npy(np.array([[0.0], [1], [1], [0], [1], [0]])),
    ],
)
def test_every_usual_form_gives_the_same_sequence(content):
    assert read(content) == [[0, 1, 1, 0, 1, 0]]


@pytest.mark.parametrize(
    ("content", "settings", "expected"),
    [
        ("id\tterms\nA\t0,1\nB\t1,1,0\n", {"column": "terms"}, [[0, 1], [1, 1, 0]]),
        (
            'A title\n\nid;Terms\nA;"0,1"\n;\nB;110\n',
            {"column": "terms", "take": 2},
            [[0, 1], [1, 1]],
        ),
        ("id,terms\n${x},0,1\nB,1,1,0\n", {"column": "terms"}, [[0, 1], [1, 1, 0]]),
        ("terms\n0,1\n1,1\n", {"column": "terms"}, [[0, 1], [1, 1]]),
        ("day,rain\n1,0\n2,1\n3,1\n", {"column": "rain"}, [[0, 1, 1]]),
        ("day,rain\n1,0\n2,1\n3,1\n", {"column": "2"}, [[0, 1, 1]]),
        ("0,1\n1,1,0\n", {"by_line": True}, [[0, 1], [1, 1, 0]]),
        ("3, \u22125, " + "9" * 30, {"alphabet": "integers"}, [[3, -5, 10**30 - 1]]),
        ("# A000045\n0 0\n1 1\n2 1\n3 2\n", {"alphabet": "integers"}, [[0, 1, 1, 2]]),
        ("day,rain\n#N/A,0\n# a note, too\n#3,1\n", {"column": "rain"}, [[0, 1]]),
        ("0 1 7", {"take": 2}, [[0, 1]]),
        (b"a\xff\n", {"alphabet": "bytes"}, [[97, 255, 10]]),
        (npy(np.array([[0, 1], [1, 1]])), {}, [[0, 1], [1, 1]]),
    ],
)
def test_tables_and_other_alphabets_are_read(content, settings, expected):
    assert read(content, **settings) == expected


@pytest.mark.parametrize(
    ("content", "settings", "message"),
    [
        ("", {}, "holds no symbols"),
        ("0\n#N/A\n1", {}, "spreadsheet error #N/A"),
        ("0,1,,1", {}, "a value is missing"),
        ("0,1,O,1", {}, "'O' at position 3"),
        ("O,1,0,1\n0,1", {}, "'O' at position 1"),
        ("1 1 2 3 5 8 13", {"alphabet": 10}, "symbol 13 at position 7"),
        ("0110", {"alphabet": 16}, "starts with 0"),
        ("1 2.5", {"alphabet": 4}, "not a whole number"),
        ("1\n1.23457E+11", {"alphabet": "integers"}, "may have been rounded"),
        ("999\n1,234\n", {"alphabet": "integers"}, "one number or several"),
        ("day,rain\n7,0\n9,1\n", {}, "choose one of day, rain with column="),
        ("day,rain\n1,0\n", {"column": "snow"}, "it has day, rain"),
        ("day,rain\n1,0\n2,\n3,1\n", {"column": "rain"}, "line 3 of f has nothing"),
        ("rain,rain\n1,0\n", {"column": "rain"}, "two columns named rain"),
        ("terms,id\n0,1,A\n", {"column": "terms"}, "quote the cells"),
        (b"PK\x03\x04xlsx", {}, "not a text file"),
        (npy(np.arange(9))[:-4], {}, "not a whole .npy"),
        (npy(np.array([2.0**60])), {}, "too large to be exact"),
    ],
)
def test_an_ambiguous_or_broken_file_is_refused_with_its_cause(content, settings, message):
    with pytest.raises(InputError, match=message):
        read(content, **settings)
