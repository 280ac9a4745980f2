"""The tape machine, whose programs are tokens such as `+[.>]`.

interpreter    what a program does
shards         counting the programs of one length, plainly
merged_shards  the same counts with equal states merged, helped by `loops`
totals         the shards' counts added up, and read out as a prediction
machine        its settings, and the work that they make
sampling       an estimate of the mass of the programs that are too long to count
"""
