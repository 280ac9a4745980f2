defaults:
  - run
  - sequences
  - _self_
