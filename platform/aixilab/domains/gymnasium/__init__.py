"""Gymnasium's environments as MDPs to plan in.

making   one from its id, for agents too
listed   a compiled simulator, for one that lists its transitions
copying  a simulator for any other, whose states are copies of it
domain   the choice between those two
"""
