"""Prints Markdown rows of speed ratios. Arguments keep only the rows that contain one of them."""

import arrays
import calls
import fields
import files
import formats
import fourier
import integrals
import jobs
import points
import sboxes
import trails

jobs.run()
arrays.run()
calls.run()
fields.run()
files.run()
formats.run()
fourier.run()
integrals.run()
points.run()
sboxes.run()
trails.run()
