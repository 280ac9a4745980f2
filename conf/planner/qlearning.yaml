# For agents: a tabular baseline. Keys: memory, rate, discount.
_target_: aixilab.agents.baselines.QLearning
