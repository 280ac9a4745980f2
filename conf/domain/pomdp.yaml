# A POMDP from a file in Cassandra's format. Keys: file, belief, particles, effort.
_target_: aixilab.domains.pomdp.domain.POMDP
