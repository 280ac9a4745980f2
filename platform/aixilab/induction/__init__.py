"""Mixtures over programs, whatever the machine, and the predictions and decisions that they give.

`coordinator` sends a machine's shards of programs to the workers and adds up their partial sums.
May import foundation.
"""
