"""The rules machine: integer expressions over the position and the history.

language      the tokens, their code lengths, and rules as formulas
evaluation    what each token computes, in either form of `numbers`
readings      how a rule's values become probabilities of symbols
limits        its limits, and a sequence as kernels take it
bank          all short rules, merged by behaviour, with exact counts
shards        one shard of the sum over all rules, on the first symbols
scoring       adding a rule to that sum, with `guess_tables` for speed and `next_masses`
learner       listed rules, followed symbol by symbol through their `parts`
machine       its settings, what its sum says, and drawing a program from the prior
"""
