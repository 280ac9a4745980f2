# Guess a biased coin. Keys: heads.
_target_: aixilab.agents.environments.games.CoinFlip
tuned:
  cycles: 200
  eval_cycles: 2000
  horizon: 1
  budget: 20
  discount: 1.0
  epsilon: 1.0
  half_life: 50
  model: {depth: 6, pseudocount: 1.0}
  uct: {exploration: 0.5}
