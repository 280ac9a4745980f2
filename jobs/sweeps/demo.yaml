about: "What `make demo` runs: a prediction and a comparison of planners, on two Ray actors."
shared: cluster=local cluster.workers=2
sizes:
  quick:
    - predict machine=tape sequence=01010101
    - compare domain=pgame budgets=[6,54,486,4374] instances=100 repeats=4
