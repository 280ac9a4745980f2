"""Tree policies of one's own, for planner.selection=rules.py:NAME."""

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
