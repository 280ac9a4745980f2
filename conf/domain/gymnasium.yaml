# An environment of the package gymnasium, with discrete actions. Keys: id, discount, options.
_target_: aixilab.domains.gymnasium.domain.GymnasiumDomain
