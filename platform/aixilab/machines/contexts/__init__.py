"""The context tree that predicts sequences, and from which an agent takes its states.

reading   which symbols of the past make a context
forest    the mixture over a tree's prunings, given an action; `tree` is a single one
drawing   its whole prediction, for a search
machine   the case of no actions, as a machine
"""
