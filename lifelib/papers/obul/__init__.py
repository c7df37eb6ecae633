"""The odd Burr Lindley paper."""
