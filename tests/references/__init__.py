"""Plain implementations, written from the definitions and sharing no code with the package.

Tests take them as independent answers, and benchmarks as the speed of plain Python.
"""
