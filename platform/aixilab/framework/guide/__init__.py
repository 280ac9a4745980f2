"""What the command line says of its own keys. It imports nothing slow, as a person is waiting.

keys        the reference of keys, which `make reference` writes from the config types
help_text   `aixilab COMMAND --help`
next_words  what the shell offers at a press of Tab
"""
