"""`aixilab run FILE.py:function`: a user's function as an experiment.

definition  its keys, from its annotations
lab         what it can ask for as it runs: `log`, `log_file`, `spread` and the pool
job         running it, here or on a worker
result      the mapping that it returns, and the curve that it has logged
"""
