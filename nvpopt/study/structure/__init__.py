"""When a system works in terms of its blocks: gates, networks and fault trees, as a decision diagram."""
