"""Linear recurrences, found by solving for their coefficients.

modular   modulo a prime
integers  over the integers or the rationals, with polynomial coefficients
text      either as a formula
machine   their settings, and drawing one from the prior
"""
