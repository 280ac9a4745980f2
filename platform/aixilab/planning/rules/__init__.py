"""The choices of a tree search that researchers vary, each as a small function.

views      what such a function sees of the tree
selection  which edge to follow
backup     what a return makes of an edge's value, and the edges of their node's
leaves     the moves of a rollout, and the value of the state in which it stops
choice     which move to play in the end
own        loading a user's function, and compiling it

Each kind has two classes with the same methods: one holds our functions, and one a user's. Ours
share a class so that a domain's search is compiled once for all of them.
"""
