"""From a formula and columns of covariates to a design matrix, and what that alone shows."""
