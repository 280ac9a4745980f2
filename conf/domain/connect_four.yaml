# A position is the columns played, 1 to 7.
_target_: aixilab.domains.connect_four.game.ConnectFour
