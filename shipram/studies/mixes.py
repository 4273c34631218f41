"""The mixes of stocks in several stores, listed by what they cost."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import permutations

Stocks = tuple[int | None, ...]  # None is a store that never runs out


@dataclass(frozen=True)
class Mixes:
    """The stores have these `prices` for a part, and each holds at `most` so many."""

    prices: Sequence[float]
    most: int

    def cost(self, stocks: Stocks) -> float:
        """Return the price of all the parts."""
        return sum(price * (n or 0) for price, n in zip(self.prices, stocks, strict=True))

    def by_cost(self, least: tuple[int, ...]) -> Iterator[Stocks]:
        """All mixes, the cheapest first."""
        waiting, seen = [(self.cost(least), least)], {least}
        while waiting:
            _, stocks = heappop(waiting)
            yield stocks
            more = {changed(stocks, {i: 1}) for i, n in enumerate(stocks) if n < self.most} - seen
            seen |= more
            for each in more:
                heappush(waiting, (self.cost(each), each))

    def fullest_cheaper(
        self, fewest: tuple[int, ...], cost: float, uneven: Collection[int]
    ) -> Iterator[Stocks]:
        """The mixes below this cost to which no part can be added within it.

        The stores at the places `uneven` may be worse with more parts, and so take every stock.
        """
        limit = cost * (1 - 1e-9)
        # The cheapest store comes last, and takes all that is left.
        order = sorted(range(len(fewest)), key=lambda i: -self.prices[i])

        def fits(stocks: tuple[int, ...], i: int) -> bool:
            return stocks[i] < self.most and self.cost(stocks) + self.prices[i] < limit

        def grown(stocks: tuple[int, ...], depth: int) -> Iterator[tuple[int, ...]]:
            if depth == len(order):
                if not any(fits(stocks, i) for i in order if i not in uneven):
                    yield stocks
                return
            yield from grown(stocks, depth + 1)
            while fits(stocks, order[depth]):
                stocks = changed(stocks, {order[depth]: 1})
                yield from grown(stocks, depth + 1)

        return grown(fewest, 0) if self.cost(fewest) < limit else iter(())

    def cheaper_neighbours(self, chosen: Stocks, fewest: tuple[int, ...]) -> list[Stocks]:
        """One part fewer, or one traded for a cheaper one. The smallest savings come first."""
        stocks = tuple(n or 0 for n in chosen)
        places = range(len(stocks))
        changes = [*({i: -1} for i in places), *({i: -1, j: 1} for i, j in permutations(places, 2))]
        near = (changed(stocks, change) for change in changes)
        allowed = (
            each
            for each in near
            if self.cost(each) < self.cost(chosen)
            and all(low <= n <= self.most for low, n in zip(fewest, each, strict=True))
        )
        return sorted(allowed, key=self.cost, reverse=True)


def changed(stocks: tuple[int, ...], by: dict[int, int]) -> tuple[int, ...]:
    """Return the stocks with so many more parts in the stores at these places."""
    return tuple(n + by.get(i, 0) for i, n in enumerate(stocks))
