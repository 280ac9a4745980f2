# A rover that cannot see which rocks are good. Keys: size, rocks, belief, particles.
_target_: aixilab.domains.rocksample.domain.RockSample
