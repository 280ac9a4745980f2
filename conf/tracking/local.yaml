enabled: true
uri: null  # by default MLFLOW_TRACKING_URI, else SQLite under $AIXILAB_HOME or ./aixilab-runs
experiment: aixilab
