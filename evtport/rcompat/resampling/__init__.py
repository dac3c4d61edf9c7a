"""R's boot package (Davison and Hinkley, 1997), with its replicates."""
