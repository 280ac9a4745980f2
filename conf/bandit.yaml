defaults:
  - run
  - _self_
means: [0.6, 0.5, 0.4]  # of Bernoulli arms
drift: []               # at its s-th play, arm i pays with chance means[i] + drift[i] / s^decay
decay: 0.5
exploration: 1.0        # multiplies UCB1's bias
budgets: [10, 100, 1000, 10000, 100000]
repeats: 200
