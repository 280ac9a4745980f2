# Find the corner with nothing to see.
_target_: aixilab.agents.environments.mazes.Grid4x4
tuned:
  cycles: 2500
  eval_cycles: 4000
  horizon: 8
  budget: 700
  discount: 0.85
  epsilon: 1.0
  half_life: 250
  model: {depth: 36, pseudocount: 1.0}
  uct: {exploration: 0.4}
