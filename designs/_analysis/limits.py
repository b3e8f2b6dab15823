"""The stated limits of an analysis."""

BLOCK_TERMS = 32
"""Most terms in a block formula."""
CONTRASTS = 2**22
"""Most treatment degrees of freedom in a model."""
MODEL_CELLS = 2**27
"""Most entries in a working matrix."""
PARAMETERS = 6000
"""Most treatment degrees of freedom, or linked blocks, fitted by least squares."""
PAIRED = 3000
"""Most treatments whose pairs or efficiency factors are worked out by least squares."""
EXACT_PLOTS = 10**5
"""Most plots in an exact analysis."""
EXACT_STEPS = 2 * 10**7
"""Most multiplications in an exact Fourier transform."""
EXACT_PARAMETERS = 250
"""Most blocks and treatment degrees of freedom in exact least squares."""
TABLE_ROWS = 1024
"""Most terms, components or means in a printed table."""
LISTED_ROWS = 300_000
"""Most terms, components or means in JSON or CSV."""

FEWER_TERMS = "Fit fewer terms, with a lower order (--order)."
