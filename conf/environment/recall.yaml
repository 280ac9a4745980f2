# Repeat the bit shown some cycles ago. Keys: delay.
_target_: aixilab.agents.environments.puzzles.Recall
tuned:
  cycles: 50
  eval_cycles: 300
  horizon: 2
  budget: 40
  discount: 1.0
  epsilon: 1.0
  half_life: 1.0e+12
  model: {depth: 24, pseudocount: 0.25}
  uct: {exploration: 0.5}
