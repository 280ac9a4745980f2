"""A POMDP that is given as tables, in Cassandra's file format.

words       the file's words, each with its line
reading     its statements
table       the model that they make
states      the simulator of its states
beliefs     that of the exact beliefs about them
points      an evaluation of beliefs, by point-based value iteration
"""
