# Second player against a Nash opponent.
_target_: aixilab.agents.environments.games.KuhnPoker
tuned:
  cycles: 20000
  eval_cycles: 20000
  horizon: 1
  budget: 50
  discount: 1.0
  epsilon: 1.0
  half_life: 1.0e+12
  model: {depth: 3, pseudocount: 1.0}
  uct: {exploration: 0.5}
