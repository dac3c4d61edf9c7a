# Run a user's own copy of the printed programs behind the interface of programs.R.
#
# The folder holds the four files that golden/manifest.json names, with its repairs made.

read_program <- function(folder, name, natural_log = FALSE) {
  path <- file.path(folder, name)
  if (!file.exists(path)) stop("the listing folder has no ", name, call. = FALSE)
  code <- readLines(path, encoding = "UTF-8")
  if (natural_log) code <- gsub("\\blog10\\b", "log", code)
  parse(text = code, encoding = "UTF-8")
}

# The programs run in the global environment, where R compiles their loops as at a prompt.
prepare_workspace <- function(variables) {
  no_drawing <- function(...) invisible()
  drawing <- list(plot = no_drawing, lines = no_drawing, abline = no_drawing, qqnorm = no_drawing)
  remove(list = ls(globalenv()), envir = globalenv())
  list2env(c(variables, drawing), globalenv())
}

listing_run <- function(folder, settings, observed = NULL) {
  workspace <- prepare_workspace(settings[c("n", "gamma1", "gamma2", "R", "R1", "alpha")])
  first <- read_program(folder, "1_sample.R")
  if (!is.null(observed)) {
    list2env(list(z = observed$value, delta = observed$event), workspace)
    first <- first[-seq_len(6)]  # these six statements simulate z and delta
  }
  eval(first, workspace)
  path <- workspace$hills  # the next program reuses the name
  natural_log <- settings$log == "natural"
  eval(read_program(folder, "2_kopt.R", natural_log), workspace)
  bounds <- eval(read_program(folder, "3_bootstrap.R", natural_log), workspace)
  column <- function(name) as.numeric(bounds[, colnames(bounds) == name])
  modifyList(as.list(workspace), list(hills = path, icinf = column("icinf"), icsup = column("icsup")))
}

listing_sweep <- function(folder, settings) {
  variables <- c(settings[c("n_first", "gamma1", "gamma2", "R", "R1", "alpha")], s = settings$n)
  workspace <- prepare_workspace(variables)
  eval(read_program(folder, "4_sweep.R"), workspace)
  as.list(workspace)
}
