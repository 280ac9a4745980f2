defaults:
  - run
  - _self_
# The first word is the id of a run or a sweep, or the start of one. The seed is the run's own.
