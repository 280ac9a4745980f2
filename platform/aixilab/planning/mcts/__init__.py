"""Monte-Carlo tree search. Start at `episode`, which is figure 1 of the UCT paper."""
