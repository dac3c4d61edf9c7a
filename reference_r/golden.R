# Write the golden cases as JSON and compare them, byte for byte, with the stored files.
#
#   Rscript reference_r/golden.R GOLDEN_DIR OUT_DIR [--listing=DIR] [CASE ...]
#
# The exit status is 1 if a number differs. The lines that name R and the platform may differ.

local({
  invisible(Sys.setlocale("LC_CTYPE", "C.UTF-8"))
  script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
  for (part in c("programs.R", "listing.R")) {
    source(file.path(dirname(gsub("~+~", " ", script, fixed = TRUE)), part), local = TRUE)
  }

  run_scalars <- c("kgr", "hillgrph", "kopt", "hill1", "hillboot", "Sd", "biais", "EQMboot",
                   "icinf", "icsup")
  run_vectors <- c("z", "delta", "Delta", "Z", "hills", "EQM", "hill1s")
  sweep_vectors <- c("hill1n", "hillboot", "Sd", "biais", "EQMboot", "icinf", "icsup")

  quoted <- function(x) paste0('"', x, '"')
  digits <- function(x) {
    text <- sprintf("%.17g", as.numeric(x))
    replace(text, !is.finite(x), quoted(text[!is.finite(x)]))
  }
  json_scalar <- function(x) if (length(x) == 0) "null" else digits(x)
  json_vector <- function(x) paste0("[", paste(digits(x), collapse = ","), "]")

  json_lines <- function(result, scalars, vectors) {
    entries <- c(
      r_version = quoted(R.version.string), platform = quoted(R.version$platform),
      vapply(result[scalars], json_scalar, ""), next_runif = digits(runif(1)),
      vapply(result[vectors], json_vector, "")
    )
    commas <- c(rep(",", length(entries) - 1), "")
    c("{", paste0(" ", quoted(names(entries)), ": ", entries, commas), "}")
  }

  compute <- function(settings, golden_dir, listing) {
    suppressWarnings(set.seed(settings$seed, sample.kind = settings$sample_kind))
    if (settings$program == "sweep") {
      result <- if (length(listing)) listing_sweep(listing, settings) else reference_sweep(settings)
      return(json_lines(result, character(), sweep_vectors))
    }
    observed <- NULL
    if (nzchar(settings$data)) {
      table <- read.csv(file.path(golden_dir, settings$data), colClasses = "numeric")
      observed <- list(value = table$z, event = table$delta)
    }
    result <- if (length(listing)) listing_run(listing, settings, observed)
              else reference_run(settings, observed)
    json_lines(result, run_scalars, run_vectors)
  }

  arguments <- commandArgs(trailingOnly = TRUE)
  is_listing <- startsWith(arguments, "--listing=")
  listing <- sub("^--listing=", "", arguments[is_listing])
  arguments <- arguments[!is_listing]
  if (length(arguments) < 2) stop("usage: golden.R GOLDEN_DIR OUT_DIR [--listing=DIR] [CASE ...]")
  golden_dir <- arguments[1]
  out_dir <- arguments[2]
  if (normalizePath(golden_dir) == normalizePath(out_dir)) stop("OUT_DIR must not be GOLDEN_DIR")
  cases <- read.csv(file.path(golden_dir, "cases.csv"), colClasses = c(data = "character"))
  wanted <- if (length(arguments) > 2) arguments[-(1:2)] else cases$case
  if (!all(wanted %in% cases$case)) stop("unknown case: ", toString(setdiff(wanted, cases$case)))

  numbers_of <- function(lines) lines[!grepl('^ "(r_version|platform)"', lines)]
  check <- function(name) {
    started <- proc.time()[["elapsed"]]
    lines <- compute(as.list(cases[cases$case == name, ]), golden_dir, listing)
    writeLines(lines, file.path(out_dir, paste0(name, ".json")))
    stored <- file.path(golden_dir, paste0(name, ".json"))
    verdict <- if (!file.exists(stored)) "new"
               else if (identical(numbers_of(lines), numbers_of(readLines(stored)))) "identical"
               else "DIFFERENT"
    cat(sprintf("%-24s %-10s %6.1f s\n", name, verdict, proc.time()[["elapsed"]] - started))
    verdict
  }
  quit(status = as.integer("DIFFERENT" %in% vapply(wanted, check, "")))
})
