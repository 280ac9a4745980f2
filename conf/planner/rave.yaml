# UCT with RAVE and the domain's prior: the strongest planner for Go.
_target_: aixilab.planning.planners.uct.UCT
selection: puct
exploration: 0.3
rave: 2000
patience: 2
