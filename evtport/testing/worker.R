# Serves r_golden. Each line of input says that a request waits in the folder; the reply goes there too.
local({
  folder <- commandArgs(TRUE)[1]
  done <- commandArgs(TRUE)[2]
  options(device = function(...) grDevices::pdf(NULL))
  sourced <- character()
  is_seeded <- FALSE
  # These two stand in front of R's own, to see which files a script reads and whether it seeds.
  attach(name = "r_golden", warn.conflicts = FALSE, list(
    source = function(file, local = FALSE, ...) {
      if (is.character(file) && file.exists(file)) sourced <<- union(sourced, normalizePath(file))
      base::source(file, if (isTRUE(local)) parent.frame() else local, ...)
    },
    set.seed = function(...) {
      is_seeded <<- TRUE
      base::set.seed(...)
    }))
  at_start <- list(search = search(), options = options())
  current <- NULL
  namespaces <- NULL

  workspace <- function() as.list(globalenv(), all.names = TRUE)
  restore <- function(variables) {
    rm(list = ls(globalenv(), all.names = TRUE), envir = globalenv())
    list2env(variables, globalenv())
  }
  # A script starts as in a fresh session, so that another's packages do not mask its functions.
  load_script <- function(script, checksum) {
    current <<- NULL
    for (name in setdiff(search(), at_start$search)) detach(name, character.only = TRUE, force = TRUE)
    options(at_start$options)
    RNGkind("default", "default", "default")
    restore(list())
    sourced <<- character()
    setwd(dirname(script))
    is_utf8 <- all(validUTF8(readLines(script, warn = FALSE)))
    base::source(script, encoding = if (is_utf8) "UTF-8-BOM" else "latin1")
    current <<- list(script = script, checksum = checksum, variables = workspace(), kind = RNGkind(),
                     options = options(), sourced = sourced)
  }
  # Each call starts from the state in which the script ended.
  call_function <- function(request) {
    if (!identical(RNGkind(), current$kind)) suppressWarnings(do.call(RNGkind, as.list(current$kind)))
    restore(current$variables)
    options(current$options)
    setwd(dirname(current$script))
    sourced <<- current$sourced
    is_seeded <<- exists(".Random.seed", globalenv(), inherits = FALSE) || !is.null(request$seed)
    if (length(request$seed) == 1) base::set.seed(request$seed)
    if (length(request$seed) > 1) assign(".Random.seed", request$seed, globalenv())
    fn <- get(request$name, globalenv(), mode = "function")
    given <- request$arguments
    dotted <- gsub("_", ".", names(given))
    is_dotted <- dotted %in% names(formals(args(fn))) & !names(given) %in% names(formals(args(fn)))
    if (any(is_dotted)) names(given)[is_dotted] <- dotted[is_dotted]
    reply <- list(value = NULL, error = NULL, warnings = character())
    tryCatch(
      withCallingHandlers(
        reply["value"] <- list(do.call(fn, given, quote = TRUE, envir = globalenv())),
        warning = function(warning) {
          reply$warnings <<- c(reply$warnings, conditionMessage(warning))
          tryInvokeRestart("muffleWarning")
        }),
      error = function(error) reply$error <<- conditionMessage(error))
    c(reply, list(state = get0(".Random.seed", globalenv(), inherits = FALSE), is_unseeded = if (!is_seeded) TRUE))
  }
  # Code is not compared, and a closure would bring its whole environment along.
  without_code <- function(x) {
    if (is.function(x) || is.language(x) || is.environment(x)) return(quote(code))
    if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
    if (isS4(x) && !is.atomic(x)) return(raw())
    kept <- c("names", "dim", "dimnames", "levels", "class", "row.names", "tzone")
    for (name in setdiff(names(attributes(x)), kept)) attr(x, name) <- NULL
    if (is.list(x)) `attributes<-`(lapply(unclass(x), without_code), attributes(x)) else x
  }
  # The versions are sent when they have changed.
  new_versions <- function() {
    if (identical(loadedNamespaces(), namespaces)) return(NULL)
    namespaces <<- loadedNamespaces()
    release <- as.character(getRversion())
    versions <- vapply(sort(namespaces, method = "radix"), function(name) getNamespaceVersion(name)[[1]], "")
    list(r = release, packages = versions[versions != release])
  }
  answer <- function(request) {
    is_loaded <- identical(current$script, request$script) && identical(current$checksum, request$checksum)
    if (!is_loaded) load_script(request$script, request$checksum)
    reply <- call_function(request)
    about <- c(reply[names(reply) != "value"], list(sourced = sourced), new_versions())
    c(list(value = without_code(reply$value)), about[lengths(about) > 0])
  }

  input <- file("stdin", "r")
  while (length(readLines(input, 1))) {
    reply <- tryCatch(answer(readRDS(file.path(folder, "request.rds"))),
                      error = function(error) list(failure = conditionMessage(error)))
    saveRDS(reply, file.path(folder, "reply.rds"), compress = FALSE)
    while (sink.number()) sink()
    cat(paste0(done, "\n"))
    flush(stdout())
  }
})
