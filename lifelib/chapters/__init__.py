"""Runs a notebook against its ledger, and shows and cites the result."""
