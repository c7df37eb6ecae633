"""Formulas as text: read without running anything, typeset, and evaluated in mpmath."""
