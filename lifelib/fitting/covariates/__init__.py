"""What a fit needs only when it has covariates."""
