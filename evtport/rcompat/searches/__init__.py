"""R's searches for a minimum or a root, which visit the points that R visits."""
