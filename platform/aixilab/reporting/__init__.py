"""Results as people see them: terminal text and figures.

It reads results as the plain values that are stored, so it can show any run, however old.
"""
