# A position is the points played, as in E5:C4:pass. Keys: size (5 to 13), komi, replies.
_target_: aixilab.domains.go.game.Go
