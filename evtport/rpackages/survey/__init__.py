"""What an R script needs, as `evtport port` tells it. The script is never run."""
