library(evd)

tail_fit <- function(loss) fpot(loss, threshold = 100000)
