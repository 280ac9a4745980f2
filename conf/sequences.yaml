defaults:
  - machine: universal  # rules, ctw, recurrence, substitution or tape
  - _self_
sequence: null          # 0110 or 0,1,1,0
file: null              # text, CSV, TSV, an OEIS b-file or .npy; - is standard input
column: null            # a table's column, by heading or by number from 1
by_line: false          # each line of the file is a sequence
take: null              # use only the first N symbols
alphabet: 2             # a size up to 256, integers or bytes
