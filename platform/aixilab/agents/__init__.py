"""Agents, their lives and their environments. May import induction, machines and planning.

aixi           the agent: a model, a planner, and a way to explore
models/        what it believes: the mixture, and its members; the largest is in views/
states/        value iteration over the states of a view; `searching` and `expectimax` look ahead
tabular        the baselines of the `aiq` test, and `baselines` two more
environments/  what agents live in
"""
