# A boat on a lake in a shifting wind. Keys: size, noise.
_target_: aixilab.domains.sailing.Sailing
