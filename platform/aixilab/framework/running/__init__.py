"""Running the points of one command line. Start at `session`."""
