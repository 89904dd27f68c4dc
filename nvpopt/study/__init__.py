"""The study file: schema, catalogues, units, overrides, and errors with positions."""
