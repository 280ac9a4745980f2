# A turn-based game of the package pettingzoo, of perfect information. Keys: id, options.
_target_: aixilab.domains.pettingzoo.domain.PettingZoo
