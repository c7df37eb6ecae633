"""Maximises a batch of any `Objective`. It knows no family and no sample.

The manual's architecture page describes the method. The parts, from the bottom up:

- `objective`: what a function must offer to be maximised.
- `problem`: an objective with some coordinates held, and a point to measure distances from.
- `newton`: a local climb. `plateaus` checks its peaks, and `scan` finds it more starts.
- `stopping`: the rules that end a path along a ridge.
- `continuation`: follows such paths, if need be with the help of `projection`.
- `findings`: the best places that have been met.
- `search`: the global search, whose steps are in `climbs`, `profiles` and `spikes`.
"""
