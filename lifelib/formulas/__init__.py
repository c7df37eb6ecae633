"""Formulas as expression graphs: written once, differentiated exactly, run by `machine`.

A family's formula is called once, on `graph.Node` objects, which record what it does. The record
gives three things that plain arrays cannot: round trips such as ``log(exp(u))`` vanish, so that
parameters beyond the range of a double still work; derivatives are exact; and a bound on the
rounding error comes with every value.
"""
