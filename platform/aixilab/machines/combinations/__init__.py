"""Formulas that are put together from tabulated parts: by one operation, or by a template.

They are written in the language of `formulas`, with a code of their own, and use its learner.
"""
