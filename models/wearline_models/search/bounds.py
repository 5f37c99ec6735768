"""A lower bound on the cost of finishing a search. The solver's costs are all weighted by the suspects' probability."""

from collections.abc import Iterable
from heapq import heappop, heapreplace

from wearline_models.search.space import Space, State, bits


class Bounds:
    def __init__(self, space: Space) -> None:
        self._space = space
        self._alike_without = [self._alike(1 << setup) for setup in range(len(space.setup_costs))]

    def estimate(self, state: State, tests: Iterable[int]) -> float:
        """`tests`, cheapest first, must hold all that split the suspects.

        No tree is shallower on average than the Huffman code, and no path has a test twice, so the k-th test on a
        path is at best the k-th cheapest. That cost is convex in the depth, so the mean depth gives a bound.
        """
        space, (suspects, paid) = self._space, state
        heap = [space.weights[group] for group in bits(suspects)]  # rising, so already a heap
        depth = 0.0
        for _ in range(len(heap) - 1):
            merged = heappop(heap) + heap[0]
            heapreplace(heap, merged)
            depth += merged
        weight, bound = heap[0], 0.0
        for test in tests:
            if 0 != suspects & space.covers[test] != suspects:
                if depth <= weight:
                    bound += depth * space.costs[test]
                    break
                bound += weight * space.costs[test]
                depth -= weight
        # A suspect that looks like another to every test without some set-up is sure to pay for that set-up.
        for setup, classes in enumerate(self._alike_without):
            if not paid >> setup & 1:
                stuck = sum(alike for members in classes if (alike := members & suspects) & (alike - 1))
                bound += space.setup_costs[setup] * space.weight(stuck)
        return bound

    def _alike(self, setup: int) -> list[int]:
        classes = [self._space.start[0]]
        for covers, needs in zip(self._space.covers, self._space.needs, strict=True):
            if not needs & setup:
                classes = [part for old in classes for part in (old & covers, old & ~covers) if part & (part - 1)]
        return classes
