# For agents: a baseline that acts at random.
_target_: aixilab.agents.baselines.RandomPlay
