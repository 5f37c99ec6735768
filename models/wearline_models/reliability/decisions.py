"""A structure as a binary decision diagram: exact, whatever elements its blocks share.

RePyability's block diagrams allow no loop, so no ring main and no two-way tie, and take seconds to find that a
mesh is too large. The tests compare the two where both apply.
"""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wearline_models.arrays import Floats
from wearline_models.errors import ModelError
from wearline_models.texts import plural

FAILS = 0
WORKS = 1
MOST_STEPS = 300_000


class TooLarge(ModelError):
    def __init__(self) -> None:
        super().__init__(
            plural(
                "This structure is too meshed to solve exactly: it needs more than {n:,} steps. Split its networks "
                "into smaller blocks, or share fewer elements between blocks.",
                MOST_STEPS,
            )
        )


class MinimalSets(NamedTuple):
    total: int
    smallest: list[list[int]]


class Builder:
    """A node asks about one element and leads to `down` or `up`. Lower numbers are asked first."""

    def __init__(self, elements: int) -> None:
        self.nodes = [(elements, FAILS, FAILS), (elements, WORKS, WORKS)]  # element, down, up
        self._known: dict[tuple[int, int, int], int] = {}
        self._joined: dict[tuple[int, int, int], int] = {}
        self._steps = 0

    def step(self) -> None:
        self._steps += 1
        if self._steps > MOST_STEPS:
            raise TooLarge

    def node(self, element: int, down: int, up: int) -> int:
        key = (element, down, up)
        if key not in self._known:
            self._known[key] = len(self.nodes)
            self.nodes.append(key)
        return self._known[key]

    def both(self, a: int, b: int) -> int:
        return self._join(FAILS, a, b)

    def either(self, a: int, b: int) -> int:
        return self._join(WORKS, a, b)

    def at_least(self, need: int, members: Sequence[int]) -> int:
        enough = [WORKS] + [FAILS] * need  # enough[k]: k or more of the members so far work
        for seen, member in enumerate(reversed(members), 1):
            for k in range(min(need, seen), max(need - len(members) + seen, 1) - 1, -1):
                enough[k] = self.either(enough[k], self.both(member, enough[k - 1]))
        return enough[need]

    def _join(self, decisive: int, a: int, b: int) -> int:
        if a > b:
            a, b = b, a
        if a <= WORKS or a == b:
            return a if a == decisive else b
        key = (decisive, a, b)
        if key not in self._joined:
            self.step()
            (i, a_down, a_up) = self.nodes[a]
            (j, b_down, b_up) = self.nodes[b]
            down = self._join(decisive, a_down if i <= j else a, b_down if j <= i else b)
            up = self._join(decisive, a_up if i <= j else a, b_up if j <= i else b)
            self._joined[key] = down if down == up else self.node(min(i, j), down, up)
        return self._joined[key]


class Diagram:
    """One finished structure. Chances come as one row for each element, and one column for each case."""

    def __init__(self, builder: Builder, root: int) -> None:
        kept = {FAILS, WORKS, root}
        for index in range(root, WORKS, -1):
            if index in kept:
                kept.update(builder.nodes[index][1:])
        place = {old: new for new, old in enumerate(sorted(kept))}
        self._nodes = [(e, place[down], place[up]) for e, down, up in (builder.nodes[old] for old in place)]
        self._root = place[root]
        self._elements = builder.nodes[FAILS][0]
        table = np.array(self._nodes)
        self.elements: list[int] = np.unique(table[2:, 0]).tolist()  # those that matter
        groups = [(element, np.flatnonzero(table[:, 0] == element)) for element in self.elements]
        self._levels = [(element, at, table[at, 1], table[at, 2]) for element, at in groups]

    @property
    def size(self) -> int:
        return len(self._nodes)

    def chance(self, works: Floats) -> Floats:
        width = max(2_000_000 // self.size, 1)
        pieces = [self._values(works[:, at : at + width])[self._root].copy() for at in range(0, works.shape[1], width)]
        return np.concatenate(pieces)

    def importance(self, works: Floats) -> Floats:
        """Birnbaum's, for one case: the system's chance with each element working, less that with it failed."""
        values = self._values(works[:, None])[:, 0]
        reached = np.zeros(self.size)
        reached[self._root] = 1
        importance = np.zeros(len(works))
        for element, at, down, up in self._levels:
            importance[element] = reached[at] @ (values[up] - values[down])
            np.add.at(reached, up, reached[at] * works[element])
            np.add.at(reached, down, reached[at] * (1 - works[element]))
        return importance

    def minimal_sets(self, outcome: int, listed: int) -> MinimalSets:
        """Paths for WORKS, cuts for FAILS. Rauzy's method: they are held as a diagram too, so all can be counted."""
        sets = Builder(self._elements)  # here FAILS is "no set", and WORKS is "the empty set"
        nodes = self._nodes if outcome == WORKS else [(e, up, down) for e, down, up in self._nodes]

        def node(element: int, without: int, within: int) -> int:
            return without if within == FAILS else sets.node(element, without, within)

        pruned: dict[tuple[int, int], int] = {}

        def not_enough(family: int, structure: int) -> int:
            """Those sets of the family that do not bring the structure to the outcome."""
            if family == FAILS or structure <= WORKS:
                return FAILS if structure == outcome else family
            if (family, structure) not in pruned:
                sets.step()
                (i, without, within) = sets.nodes[family]
                (j, absent, present) = nodes[structure]
                if j < i:
                    found = not_enough(family, absent)
                else:
                    sides = (absent, present) if i == j else (structure, structure)
                    found = node(i, not_enough(without, sides[0]), not_enough(within, sides[1]))
                pruned[family, structure] = found
            return pruned[family, structure]

        minimal = [int(outcome == FAILS), int(outcome == WORKS)]
        for element, absent, present in nodes[2:]:
            minimal.append(node(element, minimal[absent], not_enough(minimal[present], absent)))
        return _smallest_first(sets.nodes, minimal[self._root], listed)

    def _values(self, works: Floats) -> Floats:
        values = np.zeros((self.size, works.shape[1]))
        values[WORKS] = 1
        for element, at, down, up in reversed(self._levels):
            failed = values[down]
            values[at] = failed + works[element] * (values[up] - failed)
        return values


def _smallest_first(nodes: Sequence[tuple[int, int, int]], root: int, listed: int) -> MinimalSets:
    counts = [0, 1]
    shortest = [10**9, 0]
    for _, without, within in nodes[2:]:
        counts.append(counts[without] + counts[within])
        shortest.append(min(shortest[without], shortest[within] + 1))
    found: list[list[int]] = []
    queue: list[tuple[int, list[int], int]] = [(shortest[root], [], root)] if root != FAILS else []
    while queue and len(found) < listed:
        _, chosen, at = heapq.heappop(queue)
        while at != WORKS:  # follow the shorter side, and keep the other for later
            element, without, within = nodes[at]
            sides = [(len(s) + shortest[n], s, n) for s, n in (([*chosen, element], within), (chosen, without)) if n]
            (_, chosen, at), *others = sorted(sides, key=lambda side: side[0])
            for other in others:
                heapq.heappush(queue, other)
        found.append(chosen)
    return MinimalSets(counts[root], sorted(found, key=lambda members: (len(members), members)))
