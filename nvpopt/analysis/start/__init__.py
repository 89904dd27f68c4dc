"""A first study for a user's own file. All is guessed once, and written down where the user can correct it."""
