"""Running episodes until a budget or the memory runs out.

An episode changes no statistic until it is backed up. So one that lacks memory or simulator calls
is dropped, the random stream is rewound, and the same episode runs again later.
"""

from aixilab.domains.simulator import Simulator, State, episode_start
from aixilab.foundation.compiling import generic
from aixilab.planning.mcts.context import Context
from aixilab.planning.mcts.episode import is_affordable, run_episode
from aixilab.planning.mcts.nodes import NO_ROOM
from aixilab.planning.tree.slots import CALLS, CUT_SHORT, EPISODES, Tree

EPISODES_DONE, CALLS_SPENT, NEEDS_ROOM = range(3)
"""Why a run of episodes ended."""


@generic
def run_episodes(
    tree: Tree, context: Context, simulator: Simulator, root: State, episodes: int, calls: int
) -> int:
    """Grow `tree` until it has had `episodes` episodes, or the next would pass `calls`."""
    while tree.tally[EPISODES] < episodes:
        rewind, calls_left = context.rng.counter[0], calls - tree.tally[CALLS]
        state = episode_start(simulator, root, context.rng)
        episode = run_episode(tree, context, simulator, state, calls_left)
        if not is_affordable(episode, calls_left):
            context.rng.counter[0] = rewind
            return NEEDS_ROOM if episode.leaf == NO_ROOM else CALLS_SPENT
        tree.tally[EPISODES] += 1
        tree.tally[CALLS] += episode.calls
        tree.tally[CUT_SHORT] += episode.cut_short
    return EPISODES_DONE
