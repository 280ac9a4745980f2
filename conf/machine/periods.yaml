# A block of symbols that repeats, through noise. Key: max_period.
_target_: aixilab.machines.periods.Periods
