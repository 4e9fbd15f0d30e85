//! Files of generating vectors and matrices, from LDData, LatNet Builder, the Magic Point Shop, and
//! Joe and Kuo.
//!
//! Every number must have a role: a value of the header, a coordinate's index, or an entry. A
//! comment that names the [`kind`] of file gives the roles, and the header must then agree with the
//! body. A file without one is read only if its numbers show their kind:
//!
//! | the numbers | are |
//! |---|---|
//! | `2 1 0 1`, then `3 …` | Sobol' parameters with their polynomials |
//! | `1`, then two numbers | Sobol' direction numbers |
//! | matrices, in a file named `.col` or with `1 2 4 …` first | a net whose lowest bit is the coarsest |
//! | matrices, with `… 4 2 1` or a multiple of it first | a net whose top bit is the coarsest |
//! | a row, a column, or a numbered column | a lattice, whose size the caller must give |
//!
//! Such a guess is noted. Anything else is refused, with the ways to name the kind.

mod digital;
mod kind;
mod lattice;
mod parser;
mod sobol;

use num_bigint::BigUint;

use self::kind::{Claim, Kind};
use self::lattice::ask_for_size;
use self::parser::Parser;
use crate::Result;
use crate::error::{ensure, error, hinted};
use crate::qmc::Engine;
use crate::text::Source;

/// The place of the one set bit in each column, if there are several and all are so.
fn single_bits(matrix: &[BigUint]) -> Option<Vec<u64>> {
    let places = matrix.iter().map(|column| (column.count_ones() == 1).then(|| column.bits() - 1));
    places.collect::<Option<Vec<_>>>().filter(|places| places.len() > 1)
}

fn unnamed(parser: &mut Parser, is_col: bool) -> Result<Engine> {
    let lines = parser.lines()?;
    ensure!(!lines.is_empty(), Invalid, "there is no point set in it");
    if is_col {
        return digital::low_bit_first(&lines);
    }
    let first = &lines[0].values;
    if lattice::is_numbered(&lines) {
        return Err(hinted!(Syntax, "this is the vector of a lattice: ", ask_for_size()));
    }
    // One line alone is as likely a vector as a matrix.
    let places = single_bits(first).filter(|_| lines.len() > 1);
    let (engine, guess) = match places {
        _ if first.len() == 4 && first[..2] == [2u32.into(), 1u32.into()] => {
            (sobol::read(&lines, false), "Sobol' parameters with their polynomials")
        }
        _ if sobol::starts_with_directions(&lines) => {
            (sobol::read(&lines, true), "Sobol' direction numbers from dimension 2 on")
        }
        Some(places) if places.iter().copied().eq(0..places.len() as u64) => {
            (digital::low_bit_first(&lines), "matrices in base 2 whose lowest bit is the coarsest")
        }
        Some(places) if places.windows(2).all(|pair| pair[0] == pair[1] + 1) => (
            digital::top_bit_first(&lines, (places[0] + 1).try_into().unwrap_or(u32::MAX)),
            "matrices in base 2 whose top bit is the coarsest",
        ),
        _ => {
            return Err(hinted!(
                Syntax,
                "the kind of point set is not named: start with `# lattice`, `# dnet`, `# plattice`, `# sobol` or `# soboljk`; for the Magic Point Shop's matrices, end the name in `.col`; for a bare vector, ",
                ask_for_size()
            ));
        }
    };
    engine.inspect(|_| parser.note(format_args!("the kind is not named: read it as {guess}")))
}

fn engine(parser: &mut Parser) -> Result<Engine> {
    let is_col = parser.rows.name().to_lowercase().ends_with(".col");
    // Only Sobol' parameters can start with several numbers in a line, so any other comment above
    // those is prose.
    let has_header = parser.rows.len() == 1;
    let is_joe_kuo = parser.rows.cells().eq(["2", "1", "0", "1"]);
    let holds = |claim: &Claim| {
        claim.is_formal
            || has_header
            || is_joe_kuo && matches!(claim.kind, Kind::Sobol | Kind::Directions)
    };
    let Some(Claim { kind, base, .. }) = kind::claim(&parser.rows).filter(holds) else {
        return unnamed(parser, is_col && !is_joe_kuo);
    };
    match kind {
        Kind::Lattice => parser.lattice(),
        Kind::Net | Kind::Polynomial => parser.digital(kind == Kind::Polynomial, base),
        Kind::Sobol | Kind::Directions => sobol::read(&parser.lines()?, kind == Kind::Directions),
    }
}

/// Reads a lattice, a digital net, a polynomial lattice or Sobol' parameters. Nets come in natural
/// order.
///
/// ```
/// use carrywise::text::{Source, read_engine};
///
/// let engine = read_engine(Source::from_reader("example", &b"# lattice\n2\n5\n1\n2\n"[..]))?;
/// assert_eq!((engine.dimension(), engine.size()), (2, 5));
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// For a file that neither names nor shows its kind, a lattice without its size (see
/// [`read_lattice`]), and for a header that disagrees with the body.
pub fn read_engine(source: Source) -> Result<Engine> {
    let mut parser = Parser::new(source)?;
    engine(&mut parser).map_err(|error| error.within(parser.rows.name()))
}

/// Reads the vector of a lattice of `modulus` points, from a file that need not state that size: a
/// row, a column, or Kuo's two columns.
///
/// ```
/// use carrywise::text::{Source, read_lattice};
///
/// let engine = read_lattice(Source::from_reader("example", &b"1 1\n2 75\n3 23\n"[..]), 256)?;
/// assert_eq!((engine.dimension(), engine.size()), (3, 256));
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// For a file that holds no vector or states another size, and a modulus of 0 or above 2^64.
pub fn read_lattice(source: Source, modulus: u128) -> Result<Engine> {
    let mut parser = Parser::new(source)?;
    let engine = match kind::claim(&parser.rows).map(|claim| claim.kind) {
        None => parser.lattice_of_size(modulus, false),
        Some(Kind::Lattice) => parser.lattice_of_size(modulus, true),
        Some(_) => {
            Err(error!(Mismatch, "this is a digital net, and only a lattice takes a modulus"))
        }
    };
    engine.map_err(|error| error.within(parser.rows.name()))
}
