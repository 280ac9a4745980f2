"""For each named sweep, a result that is made `of` its points' results."""
