"""Reference machines: what a program is, and how its space is enumerated.

Imports no other folder.
"""
