"""Each module's `app` holds its commands.

All of them load for `--help`, so they import the heavy libraries inside their functions.
"""
