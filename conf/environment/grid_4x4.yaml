# Find the corner with nothing to see.
_target_: aixilab.agents.environments.mazes.Grid4x4
tuned:
  cycles: 2500
  eval_cycles: 4000
  horizon: 5
  budget: 1000
  discount: 0.95
  epsilon: 1.0
  half_life: 80
  model: {depth: 60, pseudocount: 0.3}
  uct: {exploration: 0.4}
