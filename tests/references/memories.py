"""An agent's memories, each worked out from the whole episode so far."""

from aixilab.agents.views import memories as forms


def value_of(memory, episode):
    """`episode` is its rows, up to the present one. Symbols count from 1, and 0 is none."""
    x, now = [row[memory.source] for row in episode], len(episode) - 1
    watched = [row[memory.watched] for row in episode]
    triggers = [t for t, each in enumerate(watched) if (each == memory.symbol) != memory.is_negated]
    anchors = triggers[:1] if memory.is_once else triggers

    def at(time):
        return x[time] if 0 <= time <= now else 0

    match memory.form:
        case forms.DELAY:
            return at(now - memory.offset)
        case forms.LATCH:
            # A later trigger cancels one whose symbol has not come yet.
            waits = zip(anchors, [*anchors[1:], now + 1], strict=False)
            read = [at(time + memory.offset) for time, then in waits if time + memory.offset < then]
            return read[-1] if read else 0
        case forms.STACK:
            return at(2 * anchors[-1] - now - memory.offset) if anchors else 0
        case forms.QUEUE:
            return at(now - anchors[-1] + memory.offset) if anchors else 0
        case forms.TIMER:
            return min(now - anchors[-1] + 1, 63) if anchors else 0
        case forms.COUNTER:
            count = memory.offset
            for time, symbol in enumerate(watched):
                count += (time in triggers) - (symbol == memory.down)
                count = count % memory.modulus if memory.modulus else min(max(count, 0), 63)
            return count
        case forms.SUM:
            return sum(symbol - 1 for symbol in x if symbol) % memory.modulus
        case forms.RUN:
            before = [0, *x[:-1]][::-1]
            return min(next((n for n, each in enumerate(before) if each != x[-1]), len(x)), 16)
        case forms.TALLY:
            return min(watched.count(episode[-1][memory.symbol]), memory.modulus)
        case forms.LOOKUP:
            same = [t for t, each in enumerate(watched[:-1]) if each == episode[-1][memory.symbol]]
            return at(same[-1] + memory.offset) if same else 0
    state = 0
    for symbol in filter(None, x):
        state = memory.table // 4 ** (7 * state + symbol - 1) % 4
    return state
