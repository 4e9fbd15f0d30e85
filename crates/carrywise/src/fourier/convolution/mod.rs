//! Convolution under a law: (f∗g)\[z\] = Σ f\[x\]·g\[y\] over x + y = z.

mod floats;
mod integers;
mod pairs;
mod residues;
