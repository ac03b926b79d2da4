# The glmnet loop that peers.py times. Arguments: a folder of inputs, and a penalty or "cv".
suppressMessages(library(glmnet))
arguments <- commandArgs(trailingOnly = TRUE)
read <- function(name) as.matrix(read.table(file.path(arguments[1], name)))
values <- read("values.txt")
counts <- read("counts.txt")
folds <- read("folds.txt")
p <- ncol(values) / 2

one_resample <- function(b) {
  people <- rep(seq_len(nrow(values)), counts[b, ])
  z <- scale(values[people, ]) * sqrt(length(people) / (length(people) - 1))
  sapply(seq_len(p), function(j) {
    if (arguments[2] == "cv") {
      fitted <- cv.glmnet(z[, 1:p], z[, p + j], foldid = folds[b, people] + 1)
      coef(fitted, s = "lambda.min")[-1]
    } else {
      coef(glmnet(z[, 1:p], z[, p + j], lambda = as.numeric(arguments[2])))[-1]
    }
  })
}

invisible(one_resample(1)) # The first call loads and compiles code.
timing <- system.time(paths <- lapply(seq_len(nrow(counts)), one_resample))
cat(timing[["user.self"]] + timing[["sys.self"]], unlist(paths), sep = "\n")
