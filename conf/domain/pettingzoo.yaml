# A turn-based game of the package pettingzoo. Keys: id, options.
_target_: aixilab.domains.pettingzoo.domain.PettingZoo
