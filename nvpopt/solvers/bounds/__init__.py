"""Lower bounds on keys, and the searches that use them. No bound here is ever reported as a design's value."""
