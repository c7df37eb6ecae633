"""One likelihood, one batched solver, diagnoses, intervals and goodness of fit."""
