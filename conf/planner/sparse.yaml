# Kearns, Mansour and Ng's sparse sampling. Keys: width, depth.
_target_: aixilab.planning.planners.sparse_sampling.SparseSampling
