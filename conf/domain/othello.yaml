# A position is the squares played, as in f5d6c3.
_target_: aixilab.domains.othello.Othello
