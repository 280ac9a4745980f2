# A private Ray on this machine.
mode: local
workers: null  # one for each core
