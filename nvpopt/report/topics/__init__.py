"""What is said and drawn about each topic. Its charts have a file of their own, since Altair is slow to load."""
