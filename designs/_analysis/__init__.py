"""Analysing an experiment, and working out what a layout is.

`experiment` turns columns into factors and blocks. `route` then picks `fourier` or
`least_squares`, and either gives the `Fit` that `anova` reports.
"""
