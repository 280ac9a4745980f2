# The first word names the sweep: figure2, figure3, figure4, trees, bandits, machines, agents, or your FILE.yaml.
# Any other key goes to every point.
size: quick             # or paper
