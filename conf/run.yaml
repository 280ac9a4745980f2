defaults:
  - running
  - _self_
# The first word names your function, as FILE.py:function. Its keywords are the keys, which --help then lists.
