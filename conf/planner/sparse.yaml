# Kearns, Mansour and Ng's sparse sampling. Keys: width, depth.
_target_: aixilab.planning.sparse_sampling.SparseSampling
