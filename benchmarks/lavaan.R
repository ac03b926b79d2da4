# The random-intercept model that peers.py times. Arguments: a folder with values.txt, whose
# columns are the symptoms wave after wave, and the number of symptoms.
suppressMessages(library(lavaan))
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.table(file.path(arguments[1], "values.txt"))
p <- as.integer(arguments[2])
waves <- seq_len(ncol(data) / p)
cells <- expand.grid(j = seq_len(p), t = waves)
names(data) <- with(cells, sprintf("y%d_%d", j, t))
pairs <- subset(expand.grid(i = seq_len(p), j = seq_len(p)), i <= j)
paths <- expand.grid(i = seq_len(p), j = seq_len(p))

model <- c(
  with(cells, sprintf("trait%d =~ 1*y%d_%d; state%d_%d =~ 1*y%d_%d", j, j, t, j, t, j, t)),
  with(pairs, sprintf("trait%d ~~ trait%d; state%d_1 ~~ state%d_1", i, j, i, j)),
  with(merge(paths, data.frame(t = waves[-1])),
       sprintf("state%d_%d ~ b%d_%d*state%d_%d", j, t, j, i, i, t - 1)),
  with(merge(pairs, data.frame(t = waves[-1])),
       sprintf("state%d_%d ~~ r%d_%d*state%d_%d", i, t, i, j, j, t))
)

# Estimates only, as in ours: no standard errors and no test of fit.
one_fit <- function() {
  lavaan(paste(model, collapse = "\n"), data, se = "none", test = "none", baseline = FALSE,
         ceq.simple = TRUE)
}
invisible(lavaan("y1_1 ~~ y1_1", data)) # The first call loads code.
timing <- system.time(fitted <- one_fit())
B <- coef(fitted)[with(paths, sprintf("b%d_%d", j, i))]
cat(timing[["user.self"]] + timing[["sys.self"]], B, sep = "\n")
