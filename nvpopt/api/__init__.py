"""The public face: thin classes and functions that check their arguments and hand the work down."""
