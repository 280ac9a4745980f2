"""Intervals and verdicts for what experiments measure. May import foundation."""
