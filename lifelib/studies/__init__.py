"""Monte Carlo studies, and comparisons of estimators."""
