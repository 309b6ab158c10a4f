# urca. Arguments: the data file, the number of series, ecdet, K, the rank, and 1 for extras.
suppressMessages(library(urca))
arguments <- commandArgs(trailingOnly = TRUE)
table <- read.csv(arguments[1])
p <- as.integer(arguments[2])
rank <- as.integer(arguments[5])
extras <- arguments[6] == "1"

show <- function(name, values) {
  values <- as.matrix(values)
  cat("@@", name, nrow(values), "\n", sprintf("%.15e", t(values)), "\n")
}
fit <- function(type) {
  ca.jo(table[1:p], type = type, ecdet = arguments[3], K = as.integer(arguments[4]),
        spec = "transitory", season = if (extras) 4,
        dumvar = if (extras) as.matrix(table[-(1:p)]))
}
normalised <- function(vectors) {
  vectors[, 1:rank, drop = FALSE] %*% solve(vectors[1:rank, 1:rank, drop = FALSE])
}

trace <- fit("trace")
show("statistics", cbind(rev(trace@teststat), rev(fit("eigen")@teststat)))
show("beta", normalised(trace@V))
show("alpha", trace@W[, 1:rank, drop = FALSE] %*% t(trace@V[1:rank, 1:rank, drop = FALSE]))

H <- diag(nrow(trace@V))[, -1]
H[1, 1] <- -1
beta_test <- blrtest(trace, H, rank)
show("test_beta", t(c(beta_test@teststat, beta_test@pval[1])))
alpha_test <- alrtest(trace, diag(p)[, -p], rank)
show("test_alpha", t(c(alpha_test@teststat, alpha_test@pval[1])))
show("beta_under_alpha", normalised(alpha_test@V))
