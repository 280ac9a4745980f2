defaults:
  - tracking: local     # tracking.uri= names another store
  - _self_
port: 5000
