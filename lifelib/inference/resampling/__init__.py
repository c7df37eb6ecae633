"""The bootstrap, and the test of fit that rests on it."""
