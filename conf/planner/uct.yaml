# UCT with the paper's settings on the paper's domains. docs/planners.md lists its keys.
_target_: aixilab.planning.planners.uct.UCT
