"""Progressive widening of chance (Couetoux et al. 2011).

Where a move has very many outcomes, none is ever met twice, and the tree stays one move deep. So a
move that has had n visits draws its chance from one of only k n**alpha streams. A stream always
gives the same outcome, which thus need not be stored.
"""

import math

from aixilab.foundation.compiling import kernel, large_kernel
from aixilab.foundation.portable_math import power
from aixilab.foundation.randomness import Rng, hash_pair
from aixilab.planning.mcts.policy import Policy
from aixilab.planning.tree.slots import Tree


@kernel
def narrow_chance(tree: Tree, policy: Policy, edge: int, salt: int, rng: Rng) -> int:
    """Turn `rng` to one of the edge's streams: a new one if it may have one. Returns the way back."""
    visits, sharing = tree.edges[edge].visits, policy.sharing
    before = _streams(visits, sharing.widening_factor, sharing.widening)
    is_new = _streams(visits + 1, sharing.widening_factor, sharing.widening) > before
    stream = before if is_new else rng.integers(before)
    own: int = rng.counter[0]
    rng.counter[0] = hash_pair(hash_pair(salt, edge), stream)
    return own


@large_kernel
def _streams(visits: int, factor: float, exponent: float) -> int:
    """A rounding error in the power must not add one."""
    return min(visits, math.ceil(factor * power(float(visits), exponent) * (1 - 1e-12)))
