"""The machinery that all commands share. May import every folder but `commands`.

interface  what a command provides: an `Experiment`, with its `Job`
results    what a job returns, and `plain_values`, its form as JSON
config     from a command line to checked settings. Config dicts go no further than a command
guide      --help and shell completion
inputs     reading the files and text that users bring
running    choosing where points run, running them, and printing and recording them
tuning     the search for the best setting of a command
stored     what is kept of a run, and what later releases make of it
"""
