"""The model that works out which part of the history is the state.

Each of the `views` reads the `rows` of the past, and may hold `memories`, which are found by
`screening` the `candidates`. The `hypotheses` give each view a context tree. The `model` plans in the
likeliest, with `agents.states`, and a search plays in them all, in `imagination`.
"""
