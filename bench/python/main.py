"""Prints Markdown rows of speed ratios. Arguments keep only the rows that contain one of them."""

import arrays
import fourier

arrays.run()
fourier.run()
