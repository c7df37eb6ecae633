"""The base class of all families, the baseline families, and the generators."""
