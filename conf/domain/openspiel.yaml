# A game of the package open-spiel. Keys: game.
_target_: aixilab.domains.openspiel.OpenSpiel
