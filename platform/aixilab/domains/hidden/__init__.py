"""Hidden information: what each player has seen, and the states that agree with it.

histories  a simulator whose key is the history of the player to move
problem    the referee's view of a decision, from which a planner's is made
beliefs    ways to draw a state
filtering  the particle filter
rounds     simultaneous moves, as turns that the others do not see
"""
