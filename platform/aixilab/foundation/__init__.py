"""What every layer needs: compiling, random numbers, errors, messages and the shape of work.

Imports no other folder.
"""
