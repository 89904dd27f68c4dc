"""The rows of versions, hardware and fixed parts: read from tables, sorted into modules, and checked."""
