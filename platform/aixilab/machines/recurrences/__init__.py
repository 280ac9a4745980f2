"""Rules that are linear in their coefficients, and so are found by solving for those.

layout       how terms get their neighbours, and which of those a rule may use
lines        the layouts of recurrences: the last terms, and their products
stencils     those of triangles and of divide-and-conquer
solving      the coefficients that the data leave to each shape
rules        the mixture of one region's rules
learner      the mixture of some layouts
near_misses  the rules that fit all terms but one
modular      recurrences modulo a prime, which are summed exactly
text         a rule as a formula
machine      the settings, and drawing a program from the prior
"""
