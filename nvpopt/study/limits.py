"""Sizes past which input is refused at once. docs/limits.md lists them."""

STUDY_BYTES = 16 * 2**20
NESTING = 32
TREE_NESTING = 200  # of the elements of a fault tree, and of data from Python
VALUES = 1_000_000  # in a study, once its aliases are expanded
CATALOGUE_BYTES = 16 * 2**20
CATALOGUE_ROWS = 20_000
LOG_BYTES = 2 * 2**30
LOG_ROWS = 100_000_000
COLUMNS = 2_000
LINE_CHARACTERS = 2**20
UNPACKED_BYTES = 256 * 2**20  # of an xlsx file, and the size of an XML file
RANGE_LENGTH = 1_000
GRID_POINTS = 1_000_000
FAULTS = 2_000
TESTS = 10_000  # of one kind, or overhauls, of one part within the horizon
WEIBULL_SHAPE = 50
MEMBERS = 255  # versions, or hardware units, in one module of a design
COUNT = 10_000  # a row's max_count, or a maintenance factor
FIXED_PARTS = 12  # on which the rows of one design depend
GROUP_STATES = 50_000  # joint states of the common-cause groups of one design
GROUP_EVENTS = 1_023  # that the members of one common-cause group in a fault tree share
DEMAND_LEVELS = 100
BLOCKS = 10_000  # of a structure
DIAGRAM_NODES = 3_000_000  # held at once while a structure is compiled
MAGNITUDE = 1e100
DIGITS = 400  # of a probability, so that its complement keeps its own down to the smallest float
