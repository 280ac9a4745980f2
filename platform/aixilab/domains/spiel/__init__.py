"""OpenSpiel's states as our simulators. None of this imports OpenSpiel before it is used.

playing     chance nodes and rollouts, on a state that may be changed
simulators  what every planner can use, from Python
hiding      the states that a player may be in
descents    the same for the compiled UCT, which calls Python only where a line is new
"""
