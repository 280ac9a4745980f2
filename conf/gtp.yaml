defaults:
  - domain: go          # domain.size= and domain.komi= hold until the controller sets them
  - planner: rave       # uct, mc, deepening, ..., or FILE.py:Class
  - _self_
budget: 1               # the budget for each move, over all trees; it is cut short if the clock runs low
budget_unit: seconds    # what a budget counts; calls are those of the simulator
resign_below: 0.02      # it resigns when its chance to win is less; 0 never does
seed: 0                 # all randomness derives from it
