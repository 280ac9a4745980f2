"""A tree's whole prediction, as a weight for each count on its path. It writes nothing to the forest."""

import numpy as np

from aixilab.foundation.arrays import Floats, Records
from aixilab.foundation.compiling import kernel, large_kernel
from aixilab.machines.contexts.forest import (
    NONE,
    PSEUDOCOUNTS,
    SPLIT,
    Forest,
    Tree,
    child,
    symbol_of,
    tally_of,
)
from aixilab.machines.contexts.reading import Contexts, context_symbol

# `stopping` is the posterior that the tree ends at this level, and `each` what one count weighs.
LEVEL = np.dtype([("tally", "i8"), ("stopping", "f8"), ("each", "f8")])
FROM_THE_BASE = -1


@large_kernel
def weigh(
    forest: Forest, tree: Tree, contexts: Contexts, time: int, action: int, levels: Records
) -> int:
    """Fill in `levels`, and return how many. What their counts leave of 1 goes to the base chances."""
    node, depth, reaching = tree.root, 0, 1.0
    while True:
        level, odds = levels[depth], forest.nodes[node].odds
        is_split = forest.nodes[node].stage == SPLIT
        level.tally = tally_of(forest, node, action, False)
        level.stopping = reaching * odds / (odds + 1) if is_split else reaching
        if not is_split:
            break
        reaching /= odds + 1
        node, depth = child(forest, node, context_symbol(contexts, time, depth), False), depth + 1
    passed_up = 0.0
    for index in range(depth, -1, -1):
        level, total = levels[index], forest.tallies[levels[index].tally].total
        repeats_its_parent = index > 0 and total == forest.tallies[levels[index - 1].tally].total
        own = 0.0 if repeats_its_parent else _weight_of_a_count(forest, tree, level.tally)
        weight = level.stopping + passed_up
        level.each, passed_up = weight * own, weight * (1 - own * total)
    return depth + 1


@kernel
def add_chances(forest: Forest, levels: Records, chances: Floats) -> float:
    """Add to each symbol's chance what its counts give it. Return what is left for the base."""
    left = 1.0
    for level in levels:
        count = forest.tallies[level.tally].first
        while count != NONE:
            chances[symbol_of(forest, count)] += level.each * forest.counts[count].times
            count = forest.counts[count].next
        left -= level.each * forest.tallies[level.tally].total
    return max(left, 0.0)


@kernel
def draw(forest: Forest, levels: Records, uniform: float) -> int:
    """A symbol, or FROM_THE_BASE."""
    for level in levels:
        tally = forest.tallies[level.tally]
        if uniform >= level.each * tally.total:
            uniform -= level.each * tally.total
            continue
        count, place = tally.first, min(int(uniform / level.each), tally.total - 1)
        while place >= forest.counts[count].times:
            place, count = place - forest.counts[count].times, forest.counts[count].next
        return symbol_of(forest, count)
    return FROM_THE_BASE


@kernel
def _weight_of_a_count(forest: Forest, tree: Tree, row: int) -> float:
    """1 / (total + a), averaged over the pseudocounts a."""
    tally = forest.tallies[row]
    if not tally.total:
        return 0.0
    weight = tally.few / (tally.total + tree.pseudocount * PSEUDOCOUNTS[0])
    weight += tally.some / (tally.total + tree.pseudocount * PSEUDOCOUNTS[1])
    weight += tally.many / (tally.total + tree.pseudocount * PSEUDOCOUNTS[2])
    return float(weight / (tally.few + tally.some + tally.many + tally.endless))
