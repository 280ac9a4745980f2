about: "Figure 4 of the UCT paper: simulator calls for an error of 0.1, by the size of the lake."
command: compare
report: figure4
shared: domain=sailing repeats=1
sizes:
  quick:
    - domain.size=2,3,5,7,10 instances=200 ladder=[2,30000,22] planners=[uct,uct_patient,artdp,pgid]
  # The paper's 1,000 states. Like the paper, it leaves ARTDP and PG-ID behind on large lakes.
  paper:
    - domain.size=2,3,4,5,6,7,10 instances=1000 ladder=[2,40000,24] planners=[uct,uct_patient,artdp,pgid,boltzmann,sparse]
    - domain.size=15,20 instances=1000 ladder=[300,60000,14] planners=[uct,uct_patient,artdp]
    - domain.size=30,40 instances=1000 ladder=[2000,300000,13] planners=[uct,uct_patient]
