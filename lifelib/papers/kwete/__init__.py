"""Nasiru, Luguterah and Iddrisu on the Kumaraswamy Erlang-truncated exponential."""
