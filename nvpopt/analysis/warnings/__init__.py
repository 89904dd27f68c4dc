"""What a reader of an answer must be told."""
