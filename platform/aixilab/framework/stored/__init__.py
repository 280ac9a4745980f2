"""What is stored of runs and agents, how it is read back, and how a rerun is compared with it."""
