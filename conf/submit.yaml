# The rest of the line is any experiment or sweep, as you would run it here.
cluster.address: null   # Ray's job server, as http://HOST:8265; by default RAY_API_SERVER_ADDRESS
follow: false           # wait, and show the job's log
pinned: true            # install this machine's package versions there; false uses the cluster's
