//! Optimal differential and linear trails of a cipher's round, with the addition as a parameter.
//!
//! ```
//! use carrywise::trails::{Round, TrailKind};
//!
//! let speck: Round = "x, y: 16
//!     x = (x >>> 7) + y
//!     y = (y <<< 2) ^ x".parse()?;
//! let trail = speck.trail(4, &"16".parse()?, TrailKind::Differential, None)?;
//! assert_eq!((trail.weight(), &trail.bounds[..]), (5, &[0, 1, 3, 5][..]));
//! # Ok::<(), carrywise::Error>(())
//! ```
//!
//! A trail's weight assumes that all additions get independent inputs. It proves no security.
//!
//! # How it works
//!
//! A difference decides what follows it, up to a choice at each addition. A mask likewise decides
//! what precedes it. So a *path* runs through the rounds forward if it is differential, and backward
//! if it is linear, and one search serves both. Only a [`Trail`] is in the cipher's own order.
//!
//! `parse` turns text into a `program`. `path` scores paths by the formulas, and `model` states the
//! same rules as the clauses of `cnf`. `search` puts its questions to the `solver`.

mod cnf;
mod model;
mod parse;
mod path;
mod program;
mod round;
mod search;
mod solver;
mod stronger;
mod trail;

pub use round::Round;
pub use stronger::StrongerLaws;
pub use trail::{Trail, TrailKind};
