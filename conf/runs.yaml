defaults:
  - filters
  - _self_
out: null               # FILE.csv or FILE.parquet, with a row for each thing measured; .pdf, .svg, .png, .tex or .md pool them as a sweep's
output: text            # with json, a line is printed for each run, with its result
