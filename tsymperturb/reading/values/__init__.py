"""Third stage: cells to checked scores and covariates."""
