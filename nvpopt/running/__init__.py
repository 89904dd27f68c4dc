"""How work runs: its options, its workers, its progress, and the journal from which it resumes."""
