"""What a study may hold, and the check of a document against that."""
