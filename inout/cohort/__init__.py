"""The cohort analyses: VPA, separable VPA and XSA."""
