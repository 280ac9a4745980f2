"""Formulas that are put together from a template and tabulated parts, with a code of their own.

A learnt prior favours the families that its own search could solve. These reach others.

shapes   the templates
fillers  what may fill their holes, with `parts` for the expressions
filling  the filled templates as tables and shards, and drawing one
"""
