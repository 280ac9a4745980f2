"""Valuing a state that lies outside the tree."""

from aixilab.domains.simulator import Simulator, State, move_label, play_out, player
from aixilab.foundation.compiling import generic
from aixilab.planning.mcts.context import Context
from aixilab.planning.mcts.ledger import enter_below


@generic
def value_leaf(
    context: Context, simulator: Simulator, state: State, depth: int
) -> tuple[float, int, bool]:
    """Player 0's return from `state` on, the episode's length, and if the horizon cut it."""
    policy, rng = context.policy, context.rng
    total, weight, moves = 0.0, 1.0, simulator.move_count(state)
    last_depth = policy.horizon if context.leaf.after_rollout else depth
    if context.rollout.is_the_domains and policy.discount == 1 and depth < last_depth:
        value, played = play_out(simulator, state, rng, context.trace[depth:])
        if played:
            total = enter_below(context.ledger, weight, value)
            return total, depth + played, depth + played == policy.horizon
    while moves and depth < last_depth:
        move = context.rollout.move(simulator, state, moves, rng)
        if policy.rave:
            context.trace[depth] = 2 * move_label(simulator, state, move) + player(simulator, state)
        state, reward = simulator.step(state, move, rng)
        total += enter_below(context.ledger, weight, reward)
        weight *= policy.discount
        moves, depth = simulator.move_count(state), depth + 1
    if moves:
        total += enter_below(context.ledger, weight, context.leaf.value(simulator, state, rng))
    return total, depth, moves > 0 and depth >= policy.horizon
