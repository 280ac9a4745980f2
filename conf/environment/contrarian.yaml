# Do the opposite of what you did some cycles ago. Keys: delay.
_target_: aixilab.agents.environments.puzzles.Contrarian
tuned:
  cycles: 50
  eval_cycles: 300
  horizon: 1
  budget: 20
  discount: 1.0
  epsilon: 1.0
  half_life: 1.0e+12
  model: {depth: 36, pseudocount: 0.25}
  uct: {exploration: 0.5}
