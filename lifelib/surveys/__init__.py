"""Many laws on many data sets: the atlas and the rematch."""
