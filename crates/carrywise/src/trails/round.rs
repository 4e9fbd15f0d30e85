//! A round, the built-in ones, and their evaluation.

use std::fmt;
use std::str::FromStr;

use super::parse::parse;
use super::program::{Move, Program, Words};
use crate::cipher::check_binary;
use crate::error::{ensure, named};
use crate::progress::Meter;
use crate::{Error, Law, Result};

macro_rules! speck {
    ($bits:literal, $right:literal, $left:literal) => {
        concat!("x, y: ", $bits, "\nx = (x >>> ", $right, ") + y\ny = (y <<< ", $left, ") ^ x")
    };
}

const BUILT_IN: [(&str, &str); 8] = [
    ("speck32", speck!(16, 7, 2)),
    ("speck48", speck!(24, 8, 3)),
    ("speck64", speck!(32, 8, 3)),
    ("speck96", speck!(48, 8, 3)),
    ("speck128", speck!(64, 8, 3)),
    (
        "chaskey",
        "v0, v1, v2, v3: 32\n\
         v0 += v1; v1 = (v1 <<< 5) ^ v0; v0 <<<= 16\n\
         v2 += v3; v3 = (v3 <<< 8) ^ v2\n\
         v0 += v3; v3 = (v3 <<< 13) ^ v0\n\
         v2 += v1; v1 = (v1 <<< 7) ^ v2; v2 <<<= 16",
    ),
    (
        "salsa20",
        "a, b, c, d: 32\n\
         b ^= (a + d) <<< 7\n\
         c ^= (b + a) <<< 9\n\
         d ^= (c + b) <<< 13\n\
         a ^= (d + c) <<< 18",
    ),
    (
        "chacha",
        "a, b, c, d: 32\n\
         a += b; d = (d ^ a) <<< 16\n\
         c += d; b = (b ^ c) <<< 12\n\
         a += b; d = (d ^ a) <<< 8\n\
         c += d; b = (b ^ c) <<< 7",
    ),
];

/// States that are evaluated together, so that the values of a round stay in the cache.
const TILE: usize = 256;

/// A cipher's round of additions, XORs, rotations and shifts, whose addition is any binary law.
///
/// Its text names up to 16 words and their bits, up to 64, and then sets each word:
///
/// ```text
/// x, y: 16
/// x = (x >>> 7) + y    # + is the law; ^, <<<, >>>, << and >> are as usual
/// y = (y <<< 2) ^ x    # other names are temporaries
/// ```
///
/// `x += y` and its kin, `x, y = y, x`, and `;` between statements are read too. A round has at
/// most 1024 operations, and its additions at most 2048 bits together. It displays as its text, and
/// two rounds are equal if they have the same words and operations.
#[derive(Clone, Debug)]
pub struct Round {
    text: String,
    words: Vec<String>,
    pub(super) program: Program,
}

struct Tiles {
    bits: u32,
    len: usize,
}

impl Words for Tiles {
    type Word = Vec<u64>;

    fn zero(&self) -> Vec<u64> {
        vec![0; self.len]
    }

    fn xor(&mut self, x: &Vec<u64>, y: &Vec<u64>) -> Vec<u64> {
        x.iter().zip(y).map(|(x, y)| x ^ y).collect()
    }

    fn moved(&self, x: &Vec<u64>, movement: Move) -> Vec<u64> {
        x.iter().map(|&x| movement.apply(x, self.bits)).collect()
    }
}

impl Round {
    /// The longest text, in bytes.
    #[cfg(feature = "text")]
    pub(crate) const MAX_TEXT: usize = super::parse::MAX_TEXT;

    /// A built-in round, without its key. `salsa20` and `chacha` are the quarter rounds.
    ///
    /// # Errors
    ///
    /// Unless the name is one of [`names`](Self::names), in either case.
    pub fn named(name: &str) -> Result<Self> {
        named("built-in round", name, &BUILT_IN)?.parse()
    }

    /// The names of the built-in rounds.
    pub fn names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|round| round.0)
    }

    /// The names of the words of the state.
    pub fn words(&self) -> &[String] {
        &self.words
    }

    /// The bits of each word.
    pub fn bits(&self) -> u32 {
        self.program.bits
    }

    pub(super) fn check_law(&self, law: &Law) -> Result<()> {
        check_binary(law)?;
        let (length, bits) = (law.length(), self.bits());
        ensure!(length == bits, Mismatch, "the law has {length} bits, but the words have {bits}");
        Ok(())
    }

    /// Runs the round on many states in place. `state` has a slice for each word.
    ///
    /// ```
    /// let (mut x, mut y) = ([0x6574, 1], [0x694c, 0]);
    /// let speck = carrywise::trails::Round::named("speck32")?;
    /// speck.apply(&"16".parse()?, &mut [&mut x, &mut y])?;
    /// assert_eq!((x, y), ([0x5216, 0x200], [0xf727, 0x200]));
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless the law is binary and as long as a word, there is one slice for each word, all have
    /// one length, and every value fits. The state is then unchanged.
    pub fn apply(&self, law: &Law, state: &mut [&mut [u64]]) -> Result<()> {
        self.check_law(law)?;
        let (given, words) = (state.len(), self.words.len());
        ensure!(given == words, Mismatch, "the state has {words} words, but {given} were given");
        let (adder, len) = (law.words::<u64>()?, state[0].len());
        for (name, values) in self.words.iter().zip(&*state) {
            let (first, own) = (&self.words[0], values.len());
            ensure!(own == len, Mismatch, "{first} has {len} values, but {name} has {own}");
            adder.check(values).map_err(|error| error.within(name))?;
        }
        let meter = Meter::start(len as u64);
        for start in (0..len).step_by(TILE) {
            let range = start..len.min(start + TILE);
            let before = Vec::from_iter(state.iter().map(|values| values[range.clone()].to_vec()));
            let mut tiles = Tiles { bits: self.bits(), len: range.len() };
            let after = self.program.forward(&mut tiles, &before, |tiles, x, y| {
                let mut sum = tiles.zero();
                adder.add(x, y, &mut sum).expect("the values were checked");
                sum
            });
            for (values, tile) in state.iter_mut().zip(after) {
                values[range.clone()].copy_from_slice(&tile);
            }
            meter.advance(range.len() as u64)?;
        }
        Ok(())
    }
}

/// A fault in the text is reported with its line and column.
impl FromStr for Round {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse(text).map(|(words, program)| Self { text: text.trim().into(), words, program })
    }
}

impl fmt::Display for Round {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl PartialEq for Round {
    fn eq(&self, other: &Self) -> bool {
        (&self.words, &self.program) == (&other.words, &other.program)
    }
}

impl Eq for Round {}
