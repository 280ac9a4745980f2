about: "How the prediction after a few bits depends on the reference machine."
command: predict
report: reference_machines
shared: continuation=0 sequence=0110,110111,0010010
sizes:
  quick:
    - machine=docs/examples/automata.py:Automata
    - machine=docs/examples/turing.py:Turing machine.noise=true
    - machine=tape machine.samples=0
    - machine=ctw,periods,universal
