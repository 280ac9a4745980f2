"""What an agent acts in: the benchmarks of Veness et al. (2011), puzzles, and users' own."""
