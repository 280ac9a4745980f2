"""How good planners are: graded against exact answers, over episodes, in matches, and on bandits."""
