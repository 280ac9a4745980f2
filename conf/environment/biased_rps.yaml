# Rock-paper-scissors against an opponent with a habit.
_target_: aixilab.agents.environments.games.BiasedRPS
tuned:
  cycles: 1000
  eval_cycles: 5000
  horizon: 3
  budget: 200
  discount: 0.9
  epsilon: 1.0
  half_life: 1000
  model: {depth: 9, pseudocount: 1.5}
  uct: {exploration: 0.5}
