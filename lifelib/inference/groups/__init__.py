"""One family fitted to each of several groups, with tests of what they have in common."""
