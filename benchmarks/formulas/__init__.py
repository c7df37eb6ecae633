"""Plants slips in the book's correct formulas, and counts those that the rule catches."""
