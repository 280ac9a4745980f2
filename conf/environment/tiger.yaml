# Listen for the tiger, and open the other door.
_target_: aixilab.agents.environments.tigers.Tiger
tuned:
  cycles: 20000
  eval_cycles: 8000
  horizon: 5
  budget: 500
  discount: 1.0
  epsilon: 1.0
  half_life: 8000
  model: {depth: 24, pseudocount: 0.25}
  uct: {exploration: 0.3}
