about: "The UCT paper's theorems about UCB1, on a plain bandit and on one whose best arm starts worst."
command: bandit
shared: means=[0.6,0.5,0.4] drift=[],[-0.5,0.3,0.5]
sizes:
  quick:
    - repeats=100 budgets=[10,100,1000,10000,100000]
  paper:
    - repeats=400 budgets=[10,30,100,300,1000,3000,10000,100000,1000000,3000000]
