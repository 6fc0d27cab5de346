"""Age-period-cohort mortality models: specifications, the solver and diagnostics."""
