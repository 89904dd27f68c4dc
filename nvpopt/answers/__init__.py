"""What the commands answer, as typed records, and the one way between those and JSON."""
