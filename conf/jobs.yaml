# The words are: list, follow JOB, stop JOB or fetch JOB.
defaults:
  - cluster: auto       # cluster.address=http://HOST:8265; by default RAY_API_SERVER_ADDRESS
  - _self_
out: null               # with fetch, a folder for the results
