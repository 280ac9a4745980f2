"""Each part of a text is used, named in a note, or refused with a message that is true."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from aixilab.foundation.errors import InputError
from aixilab.foundation.messages import print_note
from aixilab.framework.inputs.files import InputFiles
from aixilab.framework.inputs.sequences import SequenceSource
from tests.conftest import ROOT, job_of

FILES = ROOT / "tests/fixtures/sequences"
INTEGERS = {"alphabet": "integers"}
PROTEIN = "MKTAYIAKQRQISFVKSHFSRQLEERLGLIEVQ"


def read(text, **settings):
    print_note.cache_clear()
    return SequenceSource(file="f", **settings).read(InputFiles(cache={"f": text.encode()}))


def spelt(text, **settings):
    return [each.notation.joined(each.symbols) for each in read(text, **settings).named]


def b_file(*indices):
    return "".join(f"{n} {n * n}\n" for n in indices)


@pytest.mark.parametrize(
    ("words", "prediction"),
    [
        (["sequence=L:=[7,4,9,20,45,100,225]:"], 500),
        (["sequence=[1] 3 7 15 31 63 127"], 255),
        ([f"file={FILES / 'mixed-numbers.txt'}"], "7 7/8"),
        (["sequence=2¼, 2½, 2¾, 3, 3¼, 3½"], "3 3/4"),
        (["file=b.txt", "take=25"], 26 * 26),
    ],
)
def test_ordinary_input_gets_the_right_answer(aixilab, tmp_path, words, prediction):
    (tmp_path / "b.txt").write_text(b_file(*range(1, 31), 32, 33))
    [found] = aixilab("predict machine=recurrence", *words).result["sequences"]
    assert found["prediction"] == prediction


def test_mixed_numbers_are_printed_with_commas_between_them(aixilab):
    ran = aixilab("predict machine=recurrence output=text", f"file={FILES / 'mixed-numbers.txt'}")
    assert "7 7/8, 8 8/9" in ran.out


@pytest.mark.parametrize(
    "text",
    [
        "L:=[7,4,9,20]:",
        "> L := [7,4,\n9,20];",
        "L := [7, 4, 9, 20]: # data\nguess(L);",
        "> seq(f(n), n=1..4, 1);\n  7, 4, 9, 20 ...",
        "v := <7,4,9,20>;",
        "a[1]:=7: a[2]:=4: a[3]:=9: a[4]:=20:",
        "L:=[[1,7],[2,4],[3,9],[4,20]]:",
        "In[1]:= Table[f[n], {n,1,7,2}]\n\nOut[1]= {7, 4, 9, 20}",
        "Out[2]= {7, 4,\n>   9, 2\\\n>   0}",
        "a = List[7, 4, 9, 20]; (* 1, 2, 3 *)",
        "<|1 -> 7, 2 -> 4, 3 -> 9, 4 -> 20|>",
        "? v=[7,4,9,20]\ntime = 1 ms.\n%1 = [7, 4, 9, 20]~\n? ",
        "%3 = Vecsmall([7, 4, 9, 20]) \\\\ small",
        "(%o1) [7,4,9,20]",
        "gap> L := [ 7, 4, 9, 20 ];;",
        "sage: L = [7,4,9,20]",
        ">>> x\narray([ 7,  4,  9, 20], dtype=int32)",
        "x = [np.int64(7), np.int64(4), np.int64(9), np.int64(20)]",
        "0     7\n1     4\n2     9\n3    20\nName: x, dtype: int64",
        "x <- c(7L, 4L, 9L, 20L)",
        "[1]  7  4  9 20",
        "> x\n [1]  7  4  9\n [4] 20\n>",
        "[1] 7\n[1] 4\n[1] 9\n[1] 20",
        "ans =\n\n  Columns 1 through 3\n\n  7  4  9\n\n  Column 4\n\n  20",
        "x = [7 4 9 20]; % terms",
        "x = [7\n4\n9\n20]",
        "int a[4] = {7, 4, 9, 20}; // terms",
        "$\\{7, 4, 9, 20, \\ldots\\}$",
        '{\n "name": "x",\n "terms": [\n  7,\n  4,\n  9,\n  20\n ]\n}',
        "%I M0001 #12\n%S 7,4,\n%T 9,20\n%F A000290(n) + 1\n%Y A000217, A000290.\n%O 0,1",
        "Search\n%I\n%S 7,4,\n9,20\n%Y A000217\nLookup | Welcome",
    ],
)
def test_a_list_is_read_whatever_program_it_comes_from(text):
    alphabet, [found] = read(text)
    assert (alphabet, found.symbols) == ("integers", [7, 4, 9, 20])


@pytest.mark.parametrize(
    ("text", "settings", "expected"),
    [
        ("2¼", {}, ["2 1/4"]),
        ("½ ¼ ⅛", {}, ["1/2,1/4,1/8"]),
        ("-1 1/2, -1/2, 1/2, 1 ½, ?", {}, ["-1 1/2,-1/2,1/2,1 1/2"]),
        ("Shoe sizes\n7 1/2\n8\n8 1/2", {}, ["7 1/2,8,8 1/2"]),
        ("n,a\n1,1 1/2\n2,2¼\n", {"column": "a"}, ["1 1/2,2 1/4"]),
        ("1 1/2 1/3 1/4", {}, ["1,1/2,1/3,1/4"]),
        ("1\t1/2\n2\t2/3\n3\t3/4", {}, ["1/2,2/3,3/4"]),
        ("1 1\n2 1/2\n3 1/3", {}, ["1,1/2,1/3"]),
        ("n a(n)\n1 1/2\n2 2/3\n3 3/4", {}, ["1/2,2/3,3/4"]),
        ("[Fraction(1, 2), 2//3, \\frac{3}{4}]", {}, ["1/2,2/3,3/4"]),
        ("[1] 1 2 3\n[1] 4 5 6", {}, ["1,2,3", "4,5,6"]),
        ("[1] H T H\nLevels: H T", {}, ["H,T,H"]),
        ("3-element Vector{Int64}:\n 1\n 4\n 9", INTEGERS, ["1,4,9"]),
        ("terms:\n  - 1\n  - 4", INTEGERS, ["1,4"]),
        ("x = 1\nx = 2\nx = 3", INTEGERS, ["1,2,3"]),
        ("Row 1: 1\nRow 2: 1 1\nRow 3: 1 2 1", INTEGERS, ["1,1,1,1,2,1"]),
        ("A: 1,2\nB: 3,4,5\nC: 6,7", {"by_line": True, **INTEGERS}, ["1,2", "3,4,5", "6,7"]),
        ("(1,3) (2,6)\n(1,4) (2,9)", {"by_line": True}, ["3,6", "4,9"]),
        ("[\n[1, 2],\n[3, 4]\n]", {"by_line": True, **INTEGERS}, ["1,2", "3,4"]),
        ('id,a\nx,"1,\n2"\ny,"3, 4"', {"column": "a", **INTEGERS}, ["1,2", "3,4"]),
        ("Flips, day 2\n0\n1", {}, ["0,1"]),
        (".5\n1.5", {"column": "1"}, ["0.5,1.5"]),
        ("A058445 ,2236081408416666,", {}, ["2236081408416666"]),
        ("Some\nA000045 ,0,1,\n1,2,\nA000079 ,1,2,", {}, ["0,1,1,2", "1,2"]),
        ("%I\n%S 1,2\n%O 1\n%I\n%S 3,4\n%O 0", {}, ["1,2", "3,4"]),
        ("A\nC\nE\nG\nI", {}, ["A,C,E,G,I"]),
        ("A B C\nD E", {}, ["A,B,C,D,E"]),
        ("[T\nH\nH]", {}, ["T,H,H"]),
        ("True, True", {}, ["True,True"]),
        ("C# D# C#", {}, ["C#,D#,C#"]),
        ("(()())", {}, ["(,(,),(,),)"]),
        ("#.o...", {"alphabet": ".#o"}, ["#,.,o,.,.,."]),
        ("+-+...", {}, ["+,-,+"]),
    ],
)
def test_no_term_is_lost_or_gained(text, settings, expected):
    assert spelt(text, **settings) == expected


def test_an_entry_of_one_term_stands_among_the_others():
    found = read((FILES / "one-term-entry.txt").read_text()).named
    assert [(each.name, len(each.symbols)) for each in found[:2]] == [
        ("A000045", 9),
        ("A000079", 7),
    ]
    assert (found[2].name, found[2].symbols) == ("A058445", [2236081408416666])


@pytest.mark.parametrize("first_line", [0, 1])
def test_equal_lines_of_bases_are_not_words(first_line):
    lines = (FILES / "run-of-n.fa").read_text().splitlines()
    [bases] = spelt("\n".join(lines[first_line:]))
    assert bases.split(",") == [*"".join(lines[1:])]
    assert len(bases.split(",")) == 440


@pytest.mark.parametrize(
    ("text", "settings", "expected"),
    [
        (f">a\n{PROTEIN}\nAL\n>b\nMKV*", {}, {"a": f"{PROTEIN}AL", "b": "MKV*"}),
        (f"{PROTEIN}\nMKVL", {"by_line": True}, {"line 1": PROTEIN, "line 2": "MKVL"}),
        (f"{PROTEIN}\n{PROTEIN}\nAA", {}, {None: f"{PROTEIN * 2}AA"}),
        (">a\nCAT\nCAT\nDOG\nPIG", {}, {"a": "CATCATDOGPIG"}),
        (">a\nacgtn\nACGTRY", {}, {"a": "ACGTNACGTRY"}),
        (">a\nacGT", {"alphabet": "ACGT"}, {"a": "ACGT"}),
        (">a\nacGT", {"alphabet": "ACGTacgt"}, {"a": "acGT"}),
        (";note\n>a # 1\nAC-GT\n;more\nA...", {}, {"a # 1": "AC-GTA..."}),
        ("My genes\n>a\nACGT\n> b\nGGTA", {}, {"a": "ACGT", "b": "GGTA"}),
        (">a\n1 acgtacgtac gt\n13 acg", {}, {"a": "acgtacgtacgtacg"}),
        ("@r\nACGT\n+\n@#+I\n@s\nGGN\n+s\n~~~", {}, {"r": "ACGT", "s": "GGN"}),
        ("ACGTN\nACGT\nACGT", {}, {None: "ACGTNACGTACGT"}),
        ("DNA\nACGTACGTACGT", {}, {None: "ACGTACGTACGT"}),
        ("id,s\na,ACGTN\nb,ACGTN", {"column": "s"}, {"a": "ACGTN", "b": "ACGTN"}),
    ],
)
def test_each_residue_is_one_symbol(text, settings, expected):
    found = read(text, **settings).named
    assert {x.name: "".join(map(x.notation.written, x.symbols)) for x in found} == expected


@pytest.mark.parametrize(
    ("text", "settings", "count", "fault"),
    [
        (b_file(*range(1, 31), 32), {}, 30, "the index 31 is missing"),
        (b_file(1, 2, 3, 3, 4, 5), {}, 2, "the index 3 comes twice"),
        (b_file(1, 2, 3, 4) + "5", {}, 4, "the index 5 of f has 0 terms"),
        (b_file(1, 2, 3) + "...\n" + b_file(9, 10), {}, 3, "the index 4 is missing"),
        (b_file(1, 2, 3) + "7 ?", {}, 3, "the index 4 is missing"),
        ("[1] 1 4\n[5] 25 36", {}, 2, "the index 3 is missing"),
        ("%S A000290 1,4\n%U A000290 25,36", {}, 2, "lacks the terms of the line %T"),
        ("1,4,,16", INTEGERS, 2, "a value is missing"),
        ("1\n4\n#N/A\n16", INTEGERS, 2, "spreadsheet error"),
        ("n,a\n1,1\n2,4\n3,\n", {"column": "a", **INTEGERS}, 2, "line 4 of f has nothing"),
    ],
)
def test_a_gap_matters_only_where_take_reaches_it(text, settings, count, fault):
    [found] = read(text, take=count, **settings).named
    assert found.symbols == [n * n for n in range(1, count + 1)]
    for take in (None, count + 1):
        with pytest.raises(InputError, match=f"{fault}.*take={count} "):
            read(text, take=take, **settings)


@pytest.mark.parametrize(
    ("text", "settings", "note"),
    [
        ("One\nTwo\n0 1 1", {}, "took 'One' in f for a title, and 1 more"),
        ("0 1 1 # 0 1", {}, "took '# 0 1' in f for a comment"),
        ("HTHH:TTH", {}, "took 'HTHH:' in f for a label"),
        ("0\n1\n1\nTotal: 2", {}, "took 'Total: 2' in f for a footer"),
        ("0, 1, 1 (see the text)", {}, "took '(see the text)' in f for a remark"),
        ("1, 1\n```\n0 1 1\n```", {}, "took '1, 1' in f for text outside a code block"),
        ('0\n""\n1', {}, "for an empty row"),
        ("0\t\t1\t1", {}, "two tabs in a row"),
        ("%S 1,2\n%N A name", {}, "took '%N A name' in f for a remark"),
        ("@r\nAC\n+\nII", {}, "took 'II' in f for a read's qualities"),
        (">a\nacGT", {}, "lower case in >a in f as upper case"),
        ("1 1/2\n2 2/3", {}, "read 1 1/2 in f as a mixed number"),
        ("1 1/2 2 2/3", {}, "read 1 1/2 in f as two terms"),
        ("0,5; 0,25; 0,75", INTEGERS, "read 0,5 in f as two terms"),
        ("10, 11, 10", {}, "read each digit of f as a symbol"),
        ("{{1}, {1, 1}, {1, 0, 1}}", {}, "read the 3 lists of f as one sequence"),
        ("HTH", INTEGERS, "alphabet=integers does not apply"),
        ("Rain\nn,a\n1,0\n2,1", {"column": "a"}, "took 'Rain' in f for a title"),
        ("n,a\n1,0\n2,1\n4,1\n5,0", {"column": "a"}, "first column of f goes from 2 to 4"),
    ],
)
def test_what_is_left_out_or_guessed_is_noted(capsys, text, settings, note):
    read(text, **settings)
    assert note in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("range(1, 10)", "is a formula or code"),
        ("cumsum([1, 2, 3])", "is a formula or code"),
        ("Table[n^2, {n, 1, 10}]", "is a formula or code"),
        ("vector(3)", "is a formula or code"),
        ("2^1, 2^2", "in digits alone"),
        ("10², 11²", "in digits alone"),
        ("The terms are 1, 2, 4", "end that with a colon"),
        ("1, 2, 3 and 4", "'and' at position 4"),
        ("1, 8[1], 27", "the brackets of f set '1' apart"),
        ("  [,1] [,2]\n[1,] 1 3\n[2,] 2 4", "the brackets of f"),
        ("1, 2, 3\n...\n9, 10", "is a gap"),
        ("array([0, 1, 2, ...,\n 998, 999])", "is a gap"),
        ("NaN\n2\n3", "'NaN' at position 1 of f is a gap"),
        ("[1] TRUE FALSE NA TRUE", "'NA' at position 3 of f is a gap"),
        ("H ? H", "is a gap"),
        ("625, 3,125, 15,625", "3,125 in f could be one number or several"),
        ("1'234 2'345", "could be one number or several"),
        ("Mon, Tue, Wed", "words are symbols only if"),
        ("name,count\nfoo,1\nbar,2", "choose one of name, count"),
        (b_file(1, 2, 3, 4) + "oops\n5 25", "'oops' in f is not an index and a term"),
        ("A000045 ,0,1,\nA000079 ,x,\nA000080 ,1,", "line 2 of f is not an A-number and its terms"),
        (">a\nAC?T", "'?' in line 2 of f is no letter"),
        (">a", "no symbols under them"),
        ("ACGTN\n>b\nACGT", "under no > header"),
        ("@r\nACGT\n+\nII", "does not have a quality for each of its 4 letters"),
    ],
)
def test_a_refusal_names_its_cause_and_does_not_suggest_bytes(text, message):
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        read(text, **INTEGERS)
    assert "bytes" not in str(refusal.value)


@pytest.mark.parametrize(
    "text", ["hello world", "HELLO WORLD", "It was 1984 (in April).\nThe clocks were striking 13."]
)
def test_bytes_are_suggested_for_text(text):
    with pytest.raises(InputError, match="for text, pass alphabet=bytes"):
        read(text)


@given(
    terms=st.lists(st.integers(-99, 99), min_size=3, max_size=12),
    width=st.integers(3, 6),
    around=st.sampled_from(["{}", "L := [{}]:", "Title\nx = c({})", "Out[1]= {{{}}}\nTime: 3 s"]),
)
def test_wrapping_a_list_over_lines_changes_nothing(terms, width, around):
    rows = [", ".join(map(str, terms[at : at + width])) for at in range(0, len(terms), width)]
    [found] = read(around.format(",\n".join(rows)), **INTEGERS).named
    assert found.symbols == terms


def test_learn_says_how_many_short_sequences_it_leaves_out(capsys, tmp_path):
    (tmp_path / "f").write_text("1,2,3,4,5,6\n2,4,6,8,10,12\n1,2,3\n")
    print_note.cache_clear()
    job_of("learn file=f by_line=true alphabet=integers")
    assert "left out 1 of the 3 sequences" in capsys.readouterr().err
