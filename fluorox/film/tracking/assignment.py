"""Optimal assignment where each row may take only a few columns, or none.

Shortest augmenting paths (Jonker and Volgenant, Computing 38, 1987). A search ends as soon as it is
cheaper to leave a row unassigned, so it stays local, and time and memory grow as the rows do.
"""

import heapq

import numpy as np

from fluorox.film.compiled import compiled
from fluorox.stats.arrays import FloatArray, IntArray


def assign(cost: FloatArray, near: IntArray, alone: float) -> tuple[IntArray, IntArray]:
    """The pairs (row, column) of least total cost.

    Row i costs `cost[i, k]` with column `near[i, k]`, and `alone` with none.
    """
    columns = _columns(np.ascontiguousarray(cost), np.ascontiguousarray(near, np.intp), alone)
    rows = np.flatnonzero(columns >= 0)
    return rows, columns[rows]


@compiled
def _columns(cost: FloatArray, near: IntArray, alone: float) -> IntArray:
    rows, count = near.shape[0], near.max() + 1
    taken, paid = np.full(rows, -1), np.zeros(rows)
    owner, price = np.full(count, -1), np.zeros(count)
    # Of the present search: each column's distance, and the row and cost by which it is reached.
    distance, via, via_cost = np.full(count, np.inf), np.full(count, -1), np.zeros(count)
    settled, reached = np.zeros(count, np.bool_), np.empty(count, np.intp)
    queue = [(0.0, 0)]
    for start in range(rows):
        queue.clear()
        row, base, touched = start, 0.0, 0
        shortest, evicted, column = np.inf, start, -1
        while True:
            if base + alone < shortest:
                shortest, evicted = base + alone, row
            for k in range(near.shape[1]):
                column = near[row, k]
                length = base + cost[row, k] + price[column]
                if length < min(shortest, distance[column]) and not settled[column]:
                    if distance[column] == np.inf:
                        reached[touched] = column
                        touched += 1
                    distance[column], via[column], via_cost[column] = length, row, cost[row, k]
                    heapq.heappush(queue, (length, column))
            while len(queue) and settled[queue[0][1]]:
                heapq.heappop(queue)
            if not len(queue) or queue[0][0] >= shortest:
                column, taken[evicted] = taken[evicted], -1
                break
            length, column = heapq.heappop(queue)
            settled[column], row = True, owner[column]
            if row < 0:
                shortest = length
                break
            base = length - paid[row] - price[column]

        while column >= 0:
            row = via[column]
            owner[column], paid[row] = row, via_cost[column]
            taken[row], column = column, taken[row]
        for column in reached[:touched]:
            if settled[column]:
                price[column] += shortest - distance[column]
            distance[column], settled[column] = np.inf, False
    return taken
