# UCT guided by the domain's prior.
_target_: aixilab.planning.planners.uct.UCT
selection: puct
exploration: 2.0
