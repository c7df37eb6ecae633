"""Regression: one family, with covariates that act on life or on the hazard."""
