"""Recognising a tape program that will never print or read again."""

from aixilab.foundation.compiling import kernel
from aixilab.machines.tape.interpreter import OUT_OF_STEPS, Control, Memory, advance, undo

_STEPS_WATCHED = 32


@kernel
def goes_round_for_ever(memory: Memory, control: Control) -> bool:
    """Whether the machine soon returns, in silence, to exactly this state. Leaves it as it was."""
    now, event, returned = control, OUT_OF_STEPS, False
    until = min(control.steps + _STEPS_WATCHED, memory.steps - 1)
    while event == OUT_OF_STEPS and now.steps < until and not returned:
        event, now = advance(memory, now, now.steps + 1)
        if event == OUT_OF_STEPS and now.link == control.link:
            if now.head != control.head:
                break
            returned = _changes_cancel(memory, control.changes, now.changes)
    undo(memory, now.changes, control.changes)
    return returned


@kernel
def _changes_cancel(memory: Memory, first: int, end: int) -> bool:
    for change in memory.changes[first:end]:
        net = 0
        for other in memory.changes[first:end]:
            if other >> 1 == change >> 1:
                net += 1 - 2 * (other & 1)
        if net % memory.alphabet:
            return False
    return True
