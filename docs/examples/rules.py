"""Rules of one's own for UCT, as in planner.selection=rules.py:ucb1_tuned."""

from math import log, sqrt


def ucb1(node, edge, rng):
    """The built-in rule."""
    return edge.value + node.exploration * node.scale * sqrt(2 * log(node.visits) / edge.visits)


def ucb1_tuned(node, edge, rng):
    """Auer, Cesa-Bianchi and Fischer (2002): the bias shrinks with the variance."""
    doubt = log(node.visits) / edge.visits
    variance = edge.variance / node.scale**2 + sqrt(2 * doubt)
    return edge.value + node.scale * sqrt(doubt * min(0.25, variance))


def thompson(node, edge, rng):
    """A draw from a normal posterior of the mean, whose variance starts from the largest there is."""
    variance = (edge.visits * edge.variance + node.scale**2 / 4) / (edge.visits + 1)
    return rng.normal(edge.value, sqrt(variance / edge.visits))


def power_mean(node, edges):
    """A backup (Dam et al. 2020): between the mean at p = 1, and the best move as p grows."""
    p, total = 4, 0.0
    for edge in edges:
        total += edge.visits * max(edge.value - node.lowest, 0.0) ** p
    return node.lowest + (total / node.visits) ** (1 / p)


def mix_max(node, edge, sample):
    """An update (Jacobsen et al. 2014) that keeps the mean and the best return, and mixes them."""
    edge.own[0] += (sample - edge.own[0]) / edge.visits
    edge.own[1] = max(edge.own[1], sample) if edge.visits > 1 else sample
    return 0.9 * edge.own[0] + 0.1 * edge.own[1]


mix_max.statistics = 2


def decisive(game, state, rng):
    """A rollout (Teytaud and Teytaud 2010) that takes a win when it has one."""
    sign, moves = 1 - 2 * game.player(state), game.move_count(state)
    for move in range(moves):
        if sign * game.step(state, move, rng)[1] > 0:
            return move
    return rng.integers(moves)


def short_rollout(game, state, rng):
    """A leaf's value: four random moves, and then the domain's evaluation."""
    total = 0.0
    for _ in range(4):
        state, reward = game.step(state, rng.integers(game.move_count(state)), rng)
        total += reward
        if not game.move_count(state):
            return total
    return total + game.evaluate(state)


def secure(node, edge, rng):
    """A final choice (Chaslot et al. 2008): the best lower bound."""
    return edge.value - node.scale / 2 / sqrt(edge.visits)
