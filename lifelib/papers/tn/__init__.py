"""The paper on the N distribution and its power transformation, TN."""
