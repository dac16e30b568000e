"""In/Out: the catch split, yield across β, and the estimators of β."""
