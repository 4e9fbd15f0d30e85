"""Prints Markdown rows of speed ratios. Arguments keep only the rows that contain one of them."""

import arrays
import fourier
import points

arrays.run()
fourier.run()
points.run()
