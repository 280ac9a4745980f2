about: "Figure 3 of the UCT paper: the iterations needed for a failure rate, by tree shape."
command: compare
report: figure3
shared: domain=pgame planners=[uct,alphabeta]
sizes:
  quick:
    - domain.branching=2 domain.depth=4,6,8,10,12,14 instances=50 repeats=4 ladder=[2,4000,30]
    - domain.branching=3,4,5 domain.depth=8 instances=50 repeats=4 ladder=[2,20000,35]
  # The paper gives no sample size for this figure. 1,000 runs can show a rate of 0.001.
  paper:
    - domain.branching=2 domain.depth=4,6,8,10,12 instances=200 repeats=5 ladder=[2,3000,40]
    - domain.branching=2 domain.depth=14,16 instances=200 repeats=5 ladder=[8,6000,36]
    - domain.branching=2 domain.depth=18,20 instances=200 repeats=5 ladder=[8,20000,40]
    - domain.branching=3,4,5 domain.depth=8 instances=200 repeats=5 ladder=[8,20000,40]
    - domain.branching=6,7,8 domain.depth=8 instances=200 repeats=5 ladder=[50,80000,40]
