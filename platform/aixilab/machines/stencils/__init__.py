"""Linear rules between a term and its neighbours in a triangle, or at a fraction of its position.

layouts  which terms are neighbours, and the regions that have a rule of their own
shapes   which neighbours a rule uses, with their code
solving  the coefficients that the data leave to each shape
region   the mixture of one region's rules
learner  the mixture of all layouts
machine  its settings, and drawing a program from the prior
"""
