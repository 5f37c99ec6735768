"""Judges a motor by its features. The live methods, the commands and the asset page all use these checks."""
