"""The compiled study: its data as arrays, its design space, and what a metric and a bound are."""
