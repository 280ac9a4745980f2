# Any discrete environment of the package gymnasium. Keys: id, reward_range, reward_step, options.
_target_: aixilab.agents.environments.outside.Gymnasium
tuned:
  cycles: 20000
  eval_cycles: 2000
  horizon: 12
  budget: 1000
  discount: 0.9
  epsilon: 1.0
  half_life: 1.0e+12
  model: {depth: 3, pseudocount: 0.1}
  uct: {exploration: 0.3}
