"""A module for each planner that conf/planner can name: its settings, and the search they start."""
