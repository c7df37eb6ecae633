"""Lifetime data: the sample, censoring schemes and the bundled sets."""
