"""From a command line, through Hydra, to checked dataclasses."""
