"""NetCDF files, by the CF conventions. xarray reads them piece by piece."""
