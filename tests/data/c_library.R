# Writes c_library.csv on the golden platform. The tests use it to recognise that platform's libm.
set.seed(1)
x <- 1 / runif(1000)
writeLines(c("x,log,log10,power", sprintf("%.17g,%.17g,%.17g,%.17g", x, log(x), log10(x), x^-0.35)),
           "c_library.csv")
