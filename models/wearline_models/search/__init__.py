"""Finding the one faulty element at the least expected cost."""
