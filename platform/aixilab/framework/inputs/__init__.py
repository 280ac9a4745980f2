"""Reading the files and text that users bring.

Each part of a sequence's input is used, named in a note, or refused. So whatever leaves text out
hands it to `Asides`, and a place where a term is lacking becomes a `Gap`.

`sequences` chooses the reader. The readers give `Written` fields, and `symbols` turns those into
the symbols of one alphabet.
"""
