"""Split search: one tree, whose top is the `coordinator`'s and whose subtrees grow in `parts`.

In each round the coordinator `deals` the round's episodes down its top in chunks, and `assigns`
the chunks to parts. They run them and report, and the coordinator `gathers` the reports upward.
"""
