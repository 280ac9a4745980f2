"""Mixtures over programs, whatever the machine, and the predictions and decisions that they give.

machine      a prior over programs, whose `learner` takes in symbols
coordinator  sends the shards of a machine that searches to the workers, and adds up their sums
windowed     what such a machine does beyond the symbols that it has searched
composed     a list of machines as one; `mixture_of` is a user's list, and `own` a user's machine
members      the bits of listed members, and `posterior` their shares; an agent's model has both too
mending      wrong and missing terms

May import foundation.
"""
