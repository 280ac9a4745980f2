"""The storage of a search tree. It knows nothing of domains or of how moves are chosen."""
