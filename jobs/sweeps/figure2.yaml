about: "Figure 2 of the UCT paper: failure rate against iterations in P-games."
command: compare
report: figure2
shared: domain=pgame planners=[uct,mc,mmmc,alphabeta]
sizes:
  quick:
    - domain.branching=2 domain.depth=20 instances=100 repeats=4 ladder=[2,13122,9]
    - domain.branching=8 domain.depth=8 instances=100 repeats=4 ladder=[3,49152,8]
  # The paper's 200 trees x 200 runs. UCT has stopped failing before the paper's last budget,
  # and MMMC's last point at B = 8 would take as long as all the rest.
  paper:
    - domain.branching=2 domain.depth=20 instances=200 repeats=200 ladder=[2,13122,9] planners=[uct]
    - domain.branching=2 domain.depth=20 instances=200 repeats=200 ladder=[2,39366,10] planners=[mc,mmmc,alphabeta]
    - domain.branching=8 domain.depth=8 instances=200 repeats=200 ladder=[3,49152,8] planners=[uct,mmmc]
    - domain.branching=8 domain.depth=8 instances=200 repeats=200 ladder=[3,196608,9] planners=[mc,alphabeta]
