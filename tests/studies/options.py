"""The options of each module, and every system that they make."""

from typing import NamedTuple

import numpy as np

from nvpopt.solvers.options.features import Features
from nvpopt.solvers.options.tables import designs_of, option_tables, with_declared_features


class Systems(NamedTuple):
    options: list
    """For each module, the option of each system."""
    designs: np.ndarray
    features: np.ndarray


def listed_options(search):
    """The features' meaning, and tables from which no option has been dropped as dominated."""
    features = Features(search.problem, search.sums)
    tables = option_tables(search, features, complete=True)
    return features, with_declared_features(features, tables)


def every_system(tables):
    options = list(np.indices([len(table.designs) for table in tables]).reshape(len(tables), -1))
    summed = np.sum([table.features[chosen] for table, chosen in zip(tables, options, strict=True)], axis=0)
    return Systems(options, designs_of(tables, options), summed)
