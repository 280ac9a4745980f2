# GNU Go at its default level, under our rules.
_target_: aixilab.planning.planners.gtp_engine.GtpEngine
command: gnugo --mode gtp --chinese-rules --positional-superko --capture-all-dead --seed {seed}
