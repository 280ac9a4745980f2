# An outside Go program. Keys: command, timeout.
_target_: aixilab.planning.planners.gtp_engine.GtpEngine
