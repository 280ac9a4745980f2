# Four cells in a row, and nothing to see.
_target_: aixilab.agents.environments.mazes.Maze1D
tuned:
  cycles: 500
  eval_cycles: 3000
  horizon: 6
  budget: 300
  discount: 0.7
  epsilon: 1.0
  half_life: 90
  model: {depth: 24, pseudocount: 0.2}
  uct: {exploration: 0.3}
