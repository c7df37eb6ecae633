"""Builds the book: a Sphinx extension, and the safe replacement of the site."""
