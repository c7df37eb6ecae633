"""Karakaya, Kınacı, Kuş and Akdoğan: the alpha log-transformation and ALT-Exp."""
