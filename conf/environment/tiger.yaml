# Listen for the tiger, and open the other door.
_target_: aixilab.agents.environments.tigers.Tiger
tuned:
  cycles: 25000
  eval_cycles: 8000
  horizon: 4
  budget: 400
  discount: 1.0
  epsilon: 1.0
  half_life: 4000
  model: {depth: 24, pseudocount: 1.0}
  uct: {exploration: 0.3}
