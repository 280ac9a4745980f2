"""For each command, `text(result, timing)` and, where a picture helps, `figure(result)`."""
