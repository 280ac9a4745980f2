defaults:
  - run
  - sequences
  - _self_
continuation: 8         # how many likely symbols to add
horizon: 1              # also give the distribution of the next h symbols together
