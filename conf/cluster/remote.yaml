# A running Ray cluster.
mode: remote
address: null  # HOST:PORT; by default RAY_ADDRESS
workers: null  # one for each core of the cluster
