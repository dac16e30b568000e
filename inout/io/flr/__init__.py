"""FLR's objects, and the R data files that hold them."""
