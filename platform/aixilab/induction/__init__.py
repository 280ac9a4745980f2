"""From partial sums to mixtures, and from mixtures to predictions. May import machines."""
