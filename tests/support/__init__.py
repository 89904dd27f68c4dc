"""Studies, logs and files that the tests of several modules share."""
