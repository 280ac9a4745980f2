about: "Root parallelism: strength against the number of trees, at equal budget and equal time."
command: compare
report: trees
shared: domain=pgame domain.branching=8 domain.depth=8
sizes:
  quick:
    - instances=100 repeats=2 budgets=[4096] planner.trees=1,2,4,8,16 planners=[uct:merge=value,uct:merge=visits,uct:merge=vote,uct:share_every=64]
    - instances=100 repeats=2 budgets=[0.001] budget_unit=seconds planner.trees=1,2,4,8,16 planners=[uct:merge=value,uct:merge=visits,uct:merge=vote]
  paper:
    - instances=1000 repeats=2 budgets=[4096] planner.trees=1,2,4,8,16 planners=[uct:merge=value,uct:merge=visits,uct:merge=vote,uct:share_every=64]
    - instances=1000 repeats=2 budgets=[0.001] budget_unit=seconds planner.trees=1,2,4,8,16 planners=[uct:merge=value,uct:merge=visits,uct:merge=vote]
