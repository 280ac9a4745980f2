"""An agent's model: a Bayesian mixture over environments, given its own actions.

mixture   the members together, each behind a code of so many bits; `presets` are the named lists
tables    a member whose near future can be written out: `oracle`, `changing`, and a user's `own`

The member that infers states from contexts and memories is `agents.views`.
"""
