"""Regression: its speed, its maxima and the coverage of its intervals."""
