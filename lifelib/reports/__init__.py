"""Results as the command line gives them: text, JSON, CSV, LaTeX and HTML."""
