"""The machinery that all experiments share. May import `cluster`, `tracking` and all below them.

interface   what an experiment provides: an `Experiment`, with its `Job`
parameters  its keys, as its annotations give them
results     what a job returns, and `plain_values`, its form as JSON
config      from overrides to checked settings. Config dicts go no further than an experiment
guide       --help and shell completion
inputs      reading the files and text that users bring
running     choosing where points run, running them, and printing and recording them
sweeping    a sweep's figure and table
tuning      the search for the best setting of an experiment
stored      what is kept of a run, and what later releases make of it
"""
