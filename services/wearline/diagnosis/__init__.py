"""Turns raw readings into findings, and into derived parameters that the forecast can follow."""
