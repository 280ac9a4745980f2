"""The rules machine: integer expressions over the position and the history.

language    the tokens, their code lengths, and rules as formulas
evaluation  what each token computes
bank        all short rules, merged by behaviour, with exact counts
readings    how a rule's values become probabilities of symbols
search      one shard of the sum over all rules, on the first symbols
learner     listed rules, followed symbol by symbol
"""
