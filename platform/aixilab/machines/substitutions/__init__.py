"""Substitutions such as a -> ab, b -> a, whose fixed points are the self-similar sequences.

A program replaces each letter by a word of letters, and prints a symbol for each letter. The word
for `a` starts with `a`, so replacing again and again settles on one endless word. That word can be
written from left to right, by reading it at a slower pace and appending each letter's image.

language   the code lengths, and programs as text
branching  the programs that fit the data, and how each meets a symbol
learner    their mixture
machine    its settings, and drawing a program from the prior
"""
