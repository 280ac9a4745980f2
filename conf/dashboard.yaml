defaults:
  - filters
  - _self_
out: dashboard.html
