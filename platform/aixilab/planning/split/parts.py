"""A part of a split search: a tree that grows only below the ends of the paths that it is given."""

from typing import Any

import numpy as np

from aixilab.domains.interface import Simulator, State, player
from aixilab.foundation.arrays import Records
from aixilab.foundation.compiling import generic, kernel, specialise
from aixilab.planning.interface import UNLIMITED
from aixilab.planning.mcts.budget import NEEDS_ROOM, run_episodes
from aixilab.planning.mcts.context import Context, started_at
from aixilab.planning.mcts.nodes import NO_ROOM, node_after
from aixilab.planning.mcts.policy import Policy
from aixilab.planning.mcts.proofs import OPEN, proof_of_node
from aixilab.planning.mcts.search import TreeSearch
from aixilab.planning.split.messages import CHUNK, DESCRIBED_EDGE, REPORT, Answer, Order, unpacked
from aixilab.planning.tree.slots import CALLS, CUT_SHORT, EPISODES, FULL, NONE, Tree

_EPISODES_AT_ONCE = 10_000
"""Between two chances for Ctrl-C."""
_ORDER_DONE = -1


class Part(TreeSearch):
    def __call__(self, order: Order) -> Answer:
        chunks = unpacked(order.chunks, CHUNK)
        reports, edges = (
            np.zeros(len(chunks), dtype=REPORT),
            np.zeros(order.edges_wanted, dtype=DESCRIBED_EDGE),
        )
        simulator, state = self.problem.simulator, self.problem.state
        run = specialise(_run_chunks, simulator)
        with self.problem.domain.blamed():
            while (
                status := run(
                    self.memory.tree, self.context, simulator, state, chunks, reports, edges
                )
            ) != _ORDER_DONE:
                if status == NEEDS_ROOM:
                    self.memory.grow()
        low, high, _ = self.context.returns_seen.tolist()
        return Answer(
            reports.tobytes(), edges.tobytes(), high - low, bool(self.memory.tree.tally[FULL])
        )


@generic
def _run_chunks(
    tree: Tree,
    context: Context,
    simulator: Simulator,
    root: State,
    chunks: Records,
    reports: Records,
    edges: Records,
) -> int:
    """Count the chunks down. A run that stops, for room or at its limit, can be started again."""
    tally, limit = tree.tally, tree.tally[EPISODES] + _EPISODES_AT_ONCE
    for index in range(len(chunks)):
        chunk, report = chunks[index], reports[index]
        if not chunk["episodes"]:
            continue
        node, state = _follow(tree, context, simulator, root, chunk)
        if node == NO_ROOM:
            return NEEDS_ROOM
        episodes, calls, cut_short = tally[EPISODES], tally[CALLS], tally[CUT_SHORT]
        below, context.returns_seen[2] = started_at(context, node, chunk["depth"]), 0.0
        status = run_episodes(
            tree, below, simulator, state, min(episodes + chunk["episodes"], limit), UNLIMITED
        )
        chunk["episodes"] -= tally[EPISODES] - episodes
        report["calls"] += tally[CALLS] - calls
        report["cut_short"] += tally[CUT_SHORT] - cut_short
        report["total"] += context.returns_seen[2]
        if chunk["episodes"]:
            return status
        _report_node(tree, context.policy, node, 1.0 - 2.0 * player(simulator, state), report)
    _describe(tree, chunks, reports, edges)
    return _ORDER_DONE


@generic
def _follow(
    tree: Tree, context: Context, simulator: Simulator, state: State, chunk: Any
) -> tuple[int, State]:
    """The node and the state at the end of the chunk's path. In a full tree the node is NONE."""
    counter, node = context.rng.counter, context.root
    own_stream, counter[0] = counter[0], chunk["chance"]
    for depth in range(chunk["depth"]):
        move = int(chunk["moves"][depth])
        state, _ = simulator.step(state, move, context.rng)
        if node > NONE:
            node = node_after(tree, context, simulator, state, node + 1 + move, depth + 1, 0)
    counter[0] = own_stream
    return node, state


@kernel
def _report_node(tree: Tree, policy: Policy, node: int, sign: float, report: Any) -> None:
    report.node, report.visits, report.value = node, tree.nodes[node].visits, tree.nodes[node].value
    if policy.solver and node != NONE:
        report.proof, value = proof_of_node(tree, policy, node, sign)
        report.value = value if report.proof else report.value


@kernel
def _describe(tree: Tree, chunks: Records, reports: Records, edges: Records) -> None:
    for index in range(len(chunks)):
        first, node = chunks[index].described, reports[index].node
        if first >= 0:
            reports[index].visits = tree.nodes[node].visits
            for move in range(tree.nodes[node].width):
                edge, copy = tree.edges[node + 1 + move], edges[first + move]
                copy.value, copy.bias, copy.visits = edge.value, edge.bias, edge.visits
                copy.proof = tree.proofs[node + 1 + move] if len(tree.proofs) else OPEN
