"""How many rows a year has: by its business, by their entries, and by chance."""
