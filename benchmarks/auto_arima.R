# Prints the CPU seconds that auto.arima takes for each comma-separated series on standard input.
suppressMessages(library(forecast))
settings <- as.integer(commandArgs(trailingOnly = TRUE))  # The season, and the most seasonal terms.
series <- lapply(strsplit(readLines("stdin", warn = FALSE), ","), as.numeric)
fit <- function(y) suppressWarnings(
  auto.arima(ts(y, frequency = settings[1]), max.P = settings[2], max.Q = settings[2])
)
invisible(fit(series[[1]]))
took <- system.time(for (y in series) fit(y))
cat((took[["user.self"]] + took[["sys.self"]]) / length(series))
