# Prints the CPU seconds of one fit, over the comma-separated series on standard input.
suppressMessages(library(forecast))
settings <- commandArgs(trailingOnly = TRUE)  # The method, the season, and the most seasonal terms.
season <- as.integer(settings[2])
most <- as.integer(settings[3])
series <- lapply(strsplit(readLines("stdin", warn = FALSE), ","), as.numeric)
method <- if (settings[1] == "ets") ets else function(y) auto.arima(y, max.P = most, max.Q = most)
fit <- function(y) suppressWarnings(method(ts(y, frequency = season)))
invisible(fit(series[[1]][1:20]))
took <- system.time(for (y in series) fit(y))
cat((took[["user.self"]] + took[["sys.self"]]) / length(series))
