# Against a random opponent, without knowing the rules.
_target_: aixilab.agents.environments.games.TicTacToeEnvironment
tuned:
  cycles: 300000
  eval_cycles: 4000
  horizon: 4
  budget: 2000
  discount: 0.8
  epsilon: 1.0
  half_life: 1.0e+12
  model: {depth: 3, pseudocount: 0.05}
  uct: {exploration: 0.3}
