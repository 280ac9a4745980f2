"""The only code that imports MLflow: runs, their provenance, and the store that holds them.

It records plain values, and knows nothing of the algorithms.
"""
