"""How fast the disk is filling, and the thinning of old readings."""
