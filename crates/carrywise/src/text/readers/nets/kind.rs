//! What a file says that it holds.

use crate::text::decode::rows::Rows;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Lattice,
    Net,
    Polynomial,
    Sobol,
    /// Sobol's direction numbers without their polynomials.
    Directions,
}

const KEYWORDS: [(&str, Kind); 5] = [
    ("lattice", Kind::Lattice),
    ("dnet", Kind::Net),
    ("plattice", Kind::Polynomial),
    ("soboljk", Kind::Sobol),
    ("sobol", Kind::Directions),
];

/// What LatNet Builder says after `Parameters for`.
const PHRASES: [(&str, Kind); 4] = [
    ("sobol", Kind::Sobol),
    ("polynomial", Kind::Polynomial),
    ("net", Kind::Net),
    ("lattice", Kind::Lattice),
];

pub(super) struct Claim {
    pub(super) kind: Kind,
    /// The base, if a comment gives it in place of a line.
    pub(super) base: Option<u32>,
    /// Whether the comment has the format's own words, and does not merely start like them.
    pub(super) is_formal: bool,
}

fn claim_of(comment: &str) -> Option<Claim> {
    let comment = comment.to_lowercase();
    let words: Vec<_> =
        comment.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    match words[..] {
        ["parameters", "for", ..] => {
            let &(_, kind) = PHRASES.iter().find(|(word, _)| words.contains(word))?;
            let mut bases = words.windows(2).filter(|pair| pair[0] == "base");
            let base = bases.find_map(|pair| pair[1].parse().ok());
            Some(Claim { kind, base: base.or(Some(2)), is_formal: true })
        }
        // As `Parameters m_{j,c} for Sobol points`. The body shows whether it has polynomials.
        ["parameters", ..] if words.contains(&"sobol") => {
            Some(Claim { kind: Kind::Directions, base: None, is_formal: false })
        }
        ["initial", "direction", "numbers", ..] | ["direction", "numbers", ..] => {
            Some(Claim { kind: Kind::Directions, base: None, is_formal: false })
        }
        [first, ref more @ ..] => {
            let &(_, kind) = KEYWORDS.iter().find(|(keyword, _)| *keyword == first)?;
            // A net of Sobol's matrices may well have `# Sobol` above its own keyword.
            Some(Claim { kind, base: None, is_formal: more.is_empty() && kind != Kind::Directions })
        }
        [] => None,
    }
}

/// The first formal claim among the comments and the title, or else the first of any.
pub(super) fn claim(rows: &Rows) -> Option<Claim> {
    let title = rows.headings.join(" ");
    let claims = rows.preamble.iter().chain([&title]).filter_map(|comment| claim_of(comment));
    let is_joe_kuo = rows.headings.get(..3).is_some_and(|headings| headings == ["d", "s", "a"]);
    let by_heading = is_joe_kuo.then_some(Claim { kind: Kind::Sobol, base: None, is_formal: true });
    claims.chain(by_heading).min_by_key(|claim| (!claim.is_formal, claim.kind == Kind::Directions))
}
