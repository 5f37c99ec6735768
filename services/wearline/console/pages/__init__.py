"""Each module has a `router`, and may have `MENU`, a list of menu entries."""
