"""Fits a family to samples: objectives, starts, diagnosis and results."""
