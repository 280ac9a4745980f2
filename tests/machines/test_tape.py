import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from aixilab.foundation.errors import InputError
from aixilab.machines.tape.interpreter import TOKENS, TapeMachine
from tests.references import tape as reference


@given(st.text(TOKENS, max_size=25), st.integers(2, 4), st.integers(1, 5), st.integers(1, 200))
def test_programs_print_what_a_plain_interpreter_prints(tail, alphabet, cells, steps):
    program, expected = "+[" + tail, []
    try:
        for symbol, _ in itertools.islice(reference.outputs(program, alphabet, cells, steps), 30):
            expected.append(symbol)
    except reference.NeedsToken:
        pass
    assert TapeMachine(cells=cells, steps=steps).run(program, alphabet, 30) == expected


def test_a_loop_met_on_zero_reads_what_follows_it_before_its_body():
    assert TapeMachine().run("[.+.", alphabet=2, symbols=9) == [0, 1]


def test_a_bracket_and_its_test_are_a_step_each():
    assert [len(TapeMachine(steps=steps).run("+[.]", 2, 9)) for steps in (2, 3, 5, 6)] == [
        0,
        1,
        1,
        2,
    ]


def test_an_unknown_token_is_named():
    with pytest.raises(InputError, match="','"):
        TapeMachine().run("+,", 2, 1)
