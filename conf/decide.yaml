defaults:
  - run
  - sequences
  - _self_
horizon: 1              # with a sequence, the outcomes are its next h symbols, in counting order
code: null              # or beliefs from a prefix code, as carrot:0,apple:10,orange:11
letters: null           # the size of the code's alphabet; by default, as many as it uses
probabilities: null     # or beliefs as a list
losses: null            # [[...],...]: a row for each action, a column for each outcome
rewards: null           # the same, to be maximised
actions: null           # names for the rows
bet: null               # [...]: a reward for each outcome, to accept or reject
