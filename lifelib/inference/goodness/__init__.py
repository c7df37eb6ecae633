"""Statistics that measure how far a sample lies from a law."""
