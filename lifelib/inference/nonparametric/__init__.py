"""Estimates of survival that assume no family."""
