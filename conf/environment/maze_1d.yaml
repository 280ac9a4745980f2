# Four cells in a row, and nothing to see.
_target_: aixilab.agents.environments.mazes.Maze1D
tuned:
  cycles: 500
  eval_cycles: 3000
  horizon: 6
  budget: 200
  discount: 1.0
  epsilon: 1.0
  half_life: 150
  model: {depth: 24, pseudocount: 0.25}
  uct: {exploration: 0.3}
