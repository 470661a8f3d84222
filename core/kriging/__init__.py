"""The kriging solvers, and the predictors built on them."""
