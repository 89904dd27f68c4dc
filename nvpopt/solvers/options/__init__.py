"""The options of each module, and the numbers by which those of several modules are joined."""
