# Listen for the tiger, and open the other door.
_target_: aixilab.agents.environments.tigers.Tiger
tuned:
  cycles: 25000
  eval_cycles: 8000
  horizon: 4
  budget: 300
  discount: 0.8
  epsilon: 1.0
  half_life: 1800
  model: {depth: 24, pseudocount: 1.5, seen_weight: 8.0}
  uct: {exploration: 0.3}
