"""Planners, the merging of their root statistics, and their grading. May import domains."""
