"""What is said and drawn about each topic."""
