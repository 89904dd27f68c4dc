"""Pumps of several sizes, and levels of demand."""


def pumps(*capacities, **columns):
    rows = [{"name": chr(97 + index), "capacity": capacity} for index, capacity in enumerate(capacities)]
    return [{"failure_probability": 0.1, "cost": 1, "max_count": 3} | row | columns for row in rows]


def levels(**shares):
    return [{"level": float(name[1:]), "probability": share} for name, share in shares.items()]
