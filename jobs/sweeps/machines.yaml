about: "Machines and length limits on your sequences: add file=FILE column=NAME take=64."
command: predict
report: machines
shared: continuation=0
sizes:
  quick:
    - machine=ctw,recurrence
    - machine=substitution,rules,universal machine.max_length=16,22,28
  paper:
    - machine=ctw,recurrence
    - machine=substitution,rules,universal machine.max_length=16,22,28,31,33
