"""The rules that judge a printed value, fit, formula or simulation. No files and no HTML."""
