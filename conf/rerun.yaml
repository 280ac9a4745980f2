defaults:
  - running
  - _self_
# The first word is the id of a run or a sweep, or the start of one. The seed is the run's own.
code: null              # a checkout of the code to repeat it with, or today; by default the code that the run had
trust: false            # run the package's code that a store keeps, even if the store is not local
