"""One decision on many cores: each worker's search, and the merge of their statistics."""
