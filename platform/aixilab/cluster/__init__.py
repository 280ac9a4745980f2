"""The only code that imports Ray: starting or joining a cluster, its actors, and their pool.

It runs any pure function, and knows nothing of the algorithms.
"""
