"""Formulas that are one operation on two tabulated parts, which meet in the middle.

They are written in the language of `formulas`, with a code of their own, and use its learner.
"""
