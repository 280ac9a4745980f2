about: "The default agent on the environments of Veness et al. (2011), with that paper's experience, on Gymnasium's and on POPGym's."
command: agent
sizes:
  quick:
    - environment=coin_flip,maze_1d,biased_rps,recall
  paper:
    - environment=coin_flip cycles=1000 eval_cycles=20000 repeats=10 points=1
    - environment=maze_1d cycles=5000 eval_cycles=20000 repeats=10 points=1
    - environment=cheese_maze cycles=2500 eval_cycles=20000 repeats=10 points=1
    - environment=tiger,grid_4x4 cycles=25000 eval_cycles=50000 repeats=10 points=1
    - environment=extended_tiger cycles=50000 eval_cycles=50000 repeats=10 points=1
    - environment=biased_rps cycles=10000 eval_cycles=50000 repeats=10 points=1
    - environment=kuhn_poker cycles=200000 eval_cycles=200000 repeats=10 points=1
    - environment=tictactoe cycles=500000 eval_cycles=20000 repeats=10 points=1
    - environment=gymnasium environment.id=FrozenLake-v1,CliffWalking-v1,Taxi-v4 cycles=50000 eval_cycles=20000 repeats=10 points=1
    - environment=pacman cycles=50000 eval_cycles=5000 repeats=10 points=1
  popgym:
    - environment=gymnasium environment.id=popgym:popgym-RepeatPreviousEasy-v0,popgym:popgym-RepeatPreviousMedium-v0,popgym:popgym-RepeatPreviousHard-v0,popgym:popgym-RepeatFirstMedium-v0,popgym:popgym-CountRecallEasy-v0,popgym:popgym-AutoencodeEasy-v0,popgym:popgym-HigherLowerEasy-v0,popgym:popgym-MultiarmedBanditEasy-v0 cycles=150000 eval_cycles=30000 repeats=2 points=1
  uct:
    - planner=uct environment=coin_flip,maze_1d cycles=1000 eval_cycles=4000 repeats=2 points=1
    - planner=uct environment=cheese_maze cycles=2500 eval_cycles=4000 repeats=4 points=1
    - planner=uct environment=tiger,extended_tiger cycles=15000 eval_cycles=10000 repeats=2 points=1
    - planner=uct environment=grid_4x4,biased_rps,kuhn_poker cycles=10000 eval_cycles=20000 repeats=2 points=1
    - planner=uct environment=tictactoe cycles=100000 eval_cycles=5000 repeats=2 points=1
