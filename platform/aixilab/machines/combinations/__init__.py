"""Formulas that are put together from tabulated parts: by an operation, a template or a rule.

They are written in the language of `formulas`, with a code of their own, and use its learner.
"""
