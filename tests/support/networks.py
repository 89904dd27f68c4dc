"""Networks of any size."""

import itertools

from nvpopt.study.structure.shapes import Link, Structure


def network(pairs, start, end):
    links = [Link(str(first), str(second), f"l{number}") for number, (first, second) in enumerate(pairs)]
    return Structure(links=tuple(links), ends=(str(start), str(end)))


def grid_pairs(size):
    points = list(itertools.product(range(size), repeat=2))
    return [((x, y), onward) for x, y in points for onward in ((x + 1, y), (x, y + 1)) if max(onward) < size]


def grid(size):
    return network(grid_pairs(size), (0, 0), (size - 1, size - 1))
