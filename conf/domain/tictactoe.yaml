# A position is the cells played, 1 to 9 in reading order.
_target_: aixilab.domains.tictactoe.TicTacToe
