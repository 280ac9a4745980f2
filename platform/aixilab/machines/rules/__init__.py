"""The rules machine: integer expressions over the position and the history.

language      the tokens, their code lengths, and rules as formulas
evaluation    what each token computes
readings      how a rule's values become probabilities of symbols
machine       its limits, and a sequence as kernels take it
bank          all short rules, merged by behaviour, with exact counts
search        one shard of the sum over all rules, on the first symbols
scoring       adding a rule to that sum, with `guess_tables` for speed and a `ballot` for what is next
learner       listed rules, followed symbol by symbol
searched      the sum on the first symbols, and then its survivors
"""
