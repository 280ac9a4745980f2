"""Split search: one tree, whose top is the `coordinator`'s and whose subtrees grow in `parts`.

In each round the coordinator `deals` the round's episodes down its top in chunks, and `assigns`
the chunks to parts. A subtree that changes hands takes its main statistics along, as one of the
`parcels`. The parts run their chunks and report, and the coordinator `gathers` the reports upward.
"""
