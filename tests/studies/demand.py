"""A demand, and capacities for a catalogue. They come from streams of their own, and so change no other draw."""

from random import Random

SHARE_OF_STUDIES = 0.3
NOT_WITH_DEMAND = {"time", "lanes", "mission", "observed"}
CAPACITIES = [[1], [1, 1, 2], [1, 2, 3], [0.1, 0.2, 0.7], [0, 5, 5, 8], [1, 2.718, 3.142]]


def beside(rng: Random):
    """A stream that depends on where `rng` stands, and leaves it there."""
    return Random(repr(rng.getstate()))


def has_room_for_demand(rng: Random, topics):
    return not topics & NOT_WITH_DEMAND and beside(rng).random() < SHARE_OF_STUDIES


def add_demand(rng: Random, keys):
    """The levels are sums of one or two capacities, which most designs can meet, and often just so."""
    capacities = rng.choice(CAPACITIES)
    for index, module in enumerate(keys["modules"]):
        if index == 0 or rng.random() < 0.8:
            for row in module["versions"]:
                row["capacity"] = rng.choice(capacities)
    shares = rng.choice([[1], [0.5, 0.5], [0.999, 0.001], [0.6, 0.3, 0.1]])
    levels = sorted(round(sum(rng.choices(capacities, k=min(count + 1, 2))), 9) for count in range(len(shares)))
    if len(shares) == 1:
        keys["demand"] = round(sum(rng.choices(capacities, k=2)), 9)
    else:
        keys["demand"] = [{"level": level, "probability": share} for level, share in zip(levels, shares, strict=True)]
    keys.pop("deadline", None)
