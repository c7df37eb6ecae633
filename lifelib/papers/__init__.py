"""One package a paper: its tables, figures and claims."""
