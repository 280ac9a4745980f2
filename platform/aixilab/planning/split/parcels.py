"""The statistics of a subtree's most visited nodes, as they pass from one part to another.

A parcel is a row of slots that starts with the subtree's root, and its edges count their children
from there. A keyed tree has no edges that point at children, so its parcels hold the root alone.
"""

from typing import Any

from aixilab.foundation.arrays import Integers, Records
from aixilab.foundation.compiling import kernel
from aixilab.planning.mcts.proofs import OPEN
from aixilab.planning.tree.slots import NONE, USED, Tree


@kernel
def pack(tree: Tree, roots: Integers, least_visits: int, slots: Records, ends: Integers) -> None:
    """Write a parcel for each root into `slots`, one after another, and where each `ends`."""
    end = 0
    for index, root in enumerate(roots):
        start = node = end
        end = _copy_out(tree, root, slots, end)
        while node < end:
            edges = slots[node + 1 : node + 1 + slots[node].width]
            for edge in edges:
                child, edge.child = edge.child, NONE
                if edge.visits >= least_visits and child != NONE:
                    edge.child, end = end - start, _copy_out(tree, child, slots, end)
            node += 1 + len(edges)
        ends[index] = end


@kernel
def graft(tree: Tree, root: int, parcel: Records) -> None:
    """Put the parcel in the place of the subtree of `root`. The caller has checked `has_room`."""
    below_root = 1 + parcel[0].width
    shift = tree.tally[USED] - below_root
    tree.tally[USED] = shift + len(parcel)
    node = 0
    while node < len(parcel):
        header, place = parcel[node], shift + node if node else root
        copy = tree.nodes[place]
        copy.value, copy.stops, copy.visits = header.value, header.stops, header.visits
        copy.width = header.width
        for offset in range(1, 1 + header.width):
            edge = parcel[node + offset]
            write_edge(tree, place + offset, edge)
            tree.edges[place + offset].child = shift + edge.child if edge.child else NONE
        node += 1 + header.width


@kernel
def read_edge(tree: Tree, edge: int, slot: Any) -> None:
    record = tree.edges[edge]
    slot.value, slot.bias, slot.visits = record.value, record.bias, record.visits
    slot.child, slot.proof = record.child, tree.proofs[edge] if len(tree.proofs) else OPEN
    if len(tree.amaf):
        amaf = tree.amaf[edge]
        slot.amaf_value, slot.amaf_visits, slot.label = amaf.value, amaf.visits, amaf.label


@kernel
def write_edge(tree: Tree, edge: int, slot: Any) -> None:
    """All but the child, whose number means nothing in another tree."""
    record = tree.edges[edge]
    record.value, record.bias, record.visits = slot.value, slot.bias, slot.visits
    if len(tree.proofs):
        tree.proofs[edge] = slot.proof
    if len(tree.amaf):
        amaf = tree.amaf[edge]
        amaf.value, amaf.visits, amaf.label = slot.amaf_value, slot.amaf_visits, slot.label


@kernel
def _copy_out(tree: Tree, node: int, slots: Records, place: int) -> int:
    record, header = tree.nodes[node], slots[place]
    header.value, header.stops, header.visits = record.value, record.stops, record.visits
    header.width = record.width
    for offset in range(1, 1 + record.width):
        read_edge(tree, node + offset, slots[place + offset])
    return int(place + 1 + record.width)
