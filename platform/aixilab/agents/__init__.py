"""The AIXI agent, its models of the environment, and environments. May import planning."""
