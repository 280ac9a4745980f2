"""Value iteration over the states of one view.

The leaves of its tree become an `mdp`, whose `values` depend on the `aims` of the moment. `plans`
keep them from cycle to cycle, and `steering` says whether it pays to look ahead at all.
"""
