"""PettingZoo's turn-based games of perfect information. None of this imports it before it is used.

turns   an environment as a simulator, which makes each step in a copy
trials  random games, which tell what PettingZoo does not declare
domain  the domain, from an id or from an object
"""
