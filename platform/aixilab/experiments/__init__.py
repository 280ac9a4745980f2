"""One module for each command: config in, result out. May import every other folder.

Config objects and plain dicts stop here. `config/` turns a command line into typed settings,
`inputs/` reads users' files, and `session` runs, tracks and prints any command's jobs.
"""
