# Simulates three small stacks with gaps, and writes what R's bfast finds in them. The tests read the files that it
# leaves beside itself, so they need no R. To write them again, run `Rscript make_results.R` in this folder.

library(bfast)
stopifnot(packageVersion("bfast") == "1.7.2")
set.seed(1)

# bfastts counts 365 days in every year.
decimal_year <- function(dates) as.numeric(format(dates, "%Y")) +
  (as.numeric(format(as.Date(format(dates, "2001-%m-%d")), "%j")) - 1) / 365

# Each pixel has a season, a trend and noise. Many also have a step in the history, a step after it, or both.
simulate <- function(name, labels, times, most_missing, as_series) {
  values <- replicate(32, {
    steps <- c(runif(1, 2011, 2014.5), runif(1, 2016, 2019))
    sizes <- rnorm(2, 0, 120) * (runif(2) < c(0.5, 0.4))
    series <- 600 + runif(1, 20, 120) * sin(2 * pi * (times + runif(1))) + rnorm(1, 0, 2) * (times - 2010) +
      rnorm(length(times), 0, runif(1, 15, 50)) + outer(times, steps, ">") %*% sizes
    ifelse(runif(length(times)) < runif(1, 0.05, most_missing), NA, round(series))
  })
  write.table(cbind(labels, values), paste0(name, ".csv"), sep = ",", na = "", quote = FALSE,
              row.names = FALSE, col.names = FALSE)
  apply(values, 2, as_series, simplify = FALSE)
}

irregular <- function(name, count, most_missing) {
  days <- seq(as.Date("2010-01-05"), as.Date("2019-12-31"), by = 8)
  dates <- sort(sample(days[format(days, "%m-%d") != "02-29"], count))
  simulate(name, format(dates), decimal_year(dates), most_missing, function(v) bfastts(v, dates, "irregular"))
}

times <- 2010 + (0:159) / 16
stacks <- list(dense = irregular("dense", 300, 0.35), sparse = irregular("sparse", 160, 0.55),
               regular = simulate("regular", times, times, 0.25, function(v) ts(v, start = 2010, frequency = 16)))

monitor <- function(series, ...) {
  found <- bfastmonitor(series, start = 2015.999, ...)
  list(na.omit(found$breakpoint), found$magnitude, found$history[1], summary(found$model)$sigma)
}

lite <- function(series, breaks = "LWZ", ...) {
  found <- bfastlite(series, breaks = breaks, ...)
  places <- na.omit(breakpoints(found$breakpoints, breaks = breaks)$breakpoints)
  terms <- colnames(found$breakpoints$X)
  sizes <- if (length(places)) magnitude(found$breakpoints, breaks = breaks, component = terms)$Mag[, "MD"]
  list(found$data_pp$time[places], sizes, NULL, NULL)
}

# A case gives this project's keys, and then the arguments that mean the same in R.
case <- function(name, stack, method, keys, ...) {
  cat(paste(name, stack, method, keys, sep = ","), "\n", sep = "", file = "cases.csv", append = TRUE)
  for (pixel in seq_along(stacks[[stack]])) {
    found <- get(method)(stacks[[stack]][[pixel]], ...)
    cells <- sapply(found, function(numbers) paste(signif(as.numeric(numbers), 8), collapse = " "))
    cat(paste(c(name, pixel - 1, cells), collapse = ","), "\n", sep = "", file = "results.csv", append = TRUE)
  }
}

cat("case,stack,method,keys\n", file = "cases.csv")
cat("case,pixel,breaks,magnitudes,history_start,sigma\n", file = "results.csv")
histories <- list(roc = "ROC", all = "all", from = 2011.999, bp = "BP")
for (history in names(histories)) {
  for (process in c("mosum", "cusum")) {
    keys <- paste0("-start 2015.999 -process ", process, " -history ", history,
                   if (history == "from") " -history.from.date 2011.999")
    type <- paste0("OLS-", toupper(process))
    case(paste("dense", history, process, sep = "_"), "dense", "monitor", keys,
         history = histories[[history]], type = type)
    case(paste("sparse", history, process, sep = "_"), "sparse", "monitor", paste(keys, "-order 1 -trend false"),
         history = histories[[history]], type = type, order = 1, formula = response ~ harmon)
  }
}
case("regular_mosum", "regular", "monitor", "-start 2015.999 -order 2 -h 0.5 -level 0.01 -horizon 4",
     order = 2, h = 0.5, level = c(0.01, 0.05), end = 4)
case("regular_cusum", "regular", "monitor", "-start 2015.999 -order 2 -process cusum -history.roc.level 0.01",
     order = 2, type = "OLS-CUSUM", level = c(0.05, 0.01))
case("dense_lite", "dense", "lite", "")
case("sparse_lite", "sparse", "lite", "-order 1 -trend false -criterion bic",
     order = 1, formula = response ~ harmon, breaks = "BIC")
case("regular_lite", "regular", "lite", "-order 2 -h 20 -criterion bic", order = 2, h = 20, breaks = "BIC")
