defaults:
  - cluster: auto       # inline, local (cluster.workers=N) or remote (cluster.address=)
  - tracking: local     # or off; tracking.uri= names a server
  - _self_
seed: 0                 # all randomness derives from it
output: text            # with json, one line is printed for each run, and nothing else
out: null               # a folder for a copy of result.json and the plots
figures: null           # whether to draw plots; by default, in sweeps of up to 10 points
name: null              # the name of the run or the sweep in MLflow
resume: true            # go on from checkpoints, and skip the finished points of a sweep
