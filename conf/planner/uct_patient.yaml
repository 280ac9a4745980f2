# UCT that trusts a state's evaluation until it has been reached 40 times. Tuned on lakes of side 7.
_target_: aixilab.planning.planners.uct.UCT
exploration: 0.4
stop: new_node
patience: 40
