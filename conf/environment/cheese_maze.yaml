# Eleven cells, of which several look alike.
_target_: aixilab.agents.environments.mazes.CheeseMaze
tuned:
  cycles: 2500
  eval_cycles: 2000
  horizon: 8
  budget: 500
  discount: 1.0
  epsilon: 1.0
  half_life: 500
  model: {depth: 24, pseudocount: 0.25}
  uct: {exploration: 0.3}
