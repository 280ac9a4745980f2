about: "Figure 4 of the UCT paper: simulator calls for an error of 0.1, by the size of the lake."
command: compare
report: figure4
shared: domain=sailing repeats=1
sizes:
  quick:
    - domain.size=2,3,5,7,10 instances=200 ladder=[2,30000,22] planners=[uct,uct_patient,artdp,pgid]
  # The paper's 1,000 states.
  paper:
    - domain.size=2,3,4,5,6,7,10 instances=1000 ladder=[2,30000,30] planners=[uct,uct_patient,artdp,pgid,boltzmann,sparse,mc]
    - domain.size=15,20 instances=1000 ladder=[300,200000,18] planners=[uct,uct_patient,artdp,pgid]
    - domain.size=30,40 instances=1000 ladder=[3000,600000,14] planners=[uct,uct_patient]
