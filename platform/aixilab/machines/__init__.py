"""Reference machines: what a program is, and how the sum over all of them is found.

A machine is a `LearntMixture` with a file in conf/machine, and `universal` is a table of them. One
that searches is a `ShardedMixture`. May import induction, domains and statistics.
"""
