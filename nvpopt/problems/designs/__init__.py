"""What a design is: its row of integers, the space that `choose` allows, and its name."""
