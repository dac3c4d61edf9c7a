"""The check of a model against its data, through which every fit passes."""
