about: "The agent on the environments of Veness et al. (2011), each with its tuned defaults."
command: agent
sizes:
  quick:
    - environment=coin_flip,maze_1d,biased_rps,recall
  paper:
    - environment=coin_flip,maze_1d,cheese_maze,tiger,extended_tiger,grid_4x4,tictactoe,biased_rps,kuhn_poker points=4
