"""Workers, seeds and progress."""
