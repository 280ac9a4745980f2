"""Context mixing, for bytes: many models predict each bit, and a learnt mix of them decides.

`contexts` says what each model looks at, `counts` keeps what followed, and `mixer` weighs them.
"""
