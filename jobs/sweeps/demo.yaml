about: "What `make demo` runs on two Ray actors: a prediction, a comparison of planners, an agent."
shared: cluster=local cluster.workers=2
sizes:
  quick:
    - predict machine=tape sequence=01010101
    - compare domain=pgame budgets=[6,54,486,4374] instances=100 repeats=2
    - agent environment=biased_rps model=ctw repeats=4 points=5 eval_cycles=2000
