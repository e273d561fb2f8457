# Prints the CPU seconds that auto.arima takes for each comma-separated series on standard input.
suppressMessages(library(forecast))
season_length <- as.integer(commandArgs(trailingOnly = TRUE))
series <- lapply(strsplit(readLines("stdin", warn = FALSE), ","), as.numeric)
fit <- function(y) suppressWarnings(auto.arima(ts(y, frequency = season_length)))
invisible(fit(series[[1]]))
took <- system.time(for (y in series) fit(y))
cat((took[["user.self"]] + took[["sys.self"]]) / length(series))
