"""A planner: sequential halving over random rollouts."""

import math


class Halving:
    """Spend equal shares of the budget on rounds, and drop the worse half after each.

    It takes its budget as a number of rollouts, so it suits `budget_unit=iterations`.
    """

    def choose(self, problem, budget, rng):
        moves = list(range(problem.move_count))
        totals, rounds = [0.0] * len(moves), math.ceil(math.log2(len(moves)))
        for _ in range(rounds):
            for move in moves * int(budget.amount // (rounds * len(moves))):
                totals[move] += problem.sign * rollout(problem.simulator, problem.state, move, rng)
            moves = sorted(moves, key=lambda move: -totals[move])[: math.ceil(len(moves) / 2)]
        return moves[0]


def rollout(simulator, state, move, rng):
    state, total = simulator.step(state, move, rng)
    while count := simulator.move_count(state):
        state, reward = simulator.step(state, rng.integers(count), rng)
        total += reward
    return total
