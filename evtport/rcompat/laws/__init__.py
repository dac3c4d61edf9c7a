"""The densities, distribution functions and quantiles of R's laws."""
