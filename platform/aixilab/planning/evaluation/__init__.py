"""How good planners are: graded against exact answers, in matches, and on bandits."""
