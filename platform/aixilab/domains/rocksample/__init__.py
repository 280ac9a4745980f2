"""RockSample (Smith and Simmons 2004): the map in `terrain`, the rules in `rover`."""
