# Rock-paper-scissors against an opponent with a habit.
_target_: aixilab.agents.environments.games.BiasedRPS
tuned:
  cycles: 1000
  eval_cycles: 5000
  horizon: 2
  budget: 300
  discount: 1.0
  epsilon: 1.0
  half_life: 400
  model: {depth: 6, pseudocount: 3.0}
  uct: {exploration: 1.0}
