about: "UCT, MC or alpha-beta? Elo against time a move, in three games."
command: tournament
report: elo
shared: budget_unit=seconds planners=[uct,mc,deepening]
sizes:
  quick:
    - domain=connect_four budgets=[0.002,0.008,0.032] games=20
    - domain=othello budgets=[0.002,0.008,0.032] games=10
    - domain=go budgets=[0.002,0.008,0.032] games=6 planners=[uct,mc,deepening,rave]
  paper:
    - domain=connect_four budgets=[0.004,0.016,0.064,0.25,1] games=40
    - domain=othello budgets=[0.004,0.016,0.064,0.25,1] games=20
    - domain=go budgets=[0.004,0.016,0.064,0.25,1] games=10 planners=[uct,mc,deepening,rave]
