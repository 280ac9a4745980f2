defaults:
  - tracking: local     # tracking.uri= names another store
  - _self_
command: null           # only runs of this command
status: null            # finished, failed, killed or running
sweep: null             # only the sweep with this id, and its points
name: null              # only runs with this in their name, and the points of such sweeps
limit: null             # only the latest N
# Any other key keeps the runs with that setting, as in domain=sailing seed=0,1.
