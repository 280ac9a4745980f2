"""An experiment of one's own: how good is each first move in Connect Four?"""

import aixilab as ax


def first_move(column: int = 4, budget: int = 300, searches: int = 8, seed: int = 0) -> dict:
    """The first player's value after a move, as independent searches see it.

    column: where the first disc goes, 1 to 7
    budget: the iterations of one search
    """

    def value(_: int, seed: int) -> float:
        reply = ax.plan("connect_four", str(column), budget=budget, seed=seed)
        return -reply.value

    values = ax.spread(value, range(searches))
    for count in range(1, searches + 1):
        ax.log(step=count, mean_so_far=sum(values[:count]) / count)
    return {"value": sum(values) / searches, "spread": max(values) - min(values)}
