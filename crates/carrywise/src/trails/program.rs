//! A round as a list of operations, and the two ways to run it.

/// A movement of bits by a distance below the width. Rotations are to the left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Move {
    Rotate(u32),
    ShiftLeft(u32),
    ShiftRight(u32),
}

impl Move {
    pub(super) fn apply(self, word: u64, bits: u32) -> u64 {
        let moved = match self {
            Self::Rotate(by) => word << by | word >> 1 >> (bits - 1 - by),
            Self::ShiftLeft(by) => word << by,
            Self::ShiftRight(by) => word >> by,
        };
        moved & u64::MAX >> (64 - bits)
    }

    /// What takes a mask on the result to the mask on the operand.
    pub(super) fn transposed(self, bits: u32) -> Self {
        match self {
            Self::Rotate(by) => Self::Rotate((bits - by) % bits),
            Self::ShiftLeft(by) => Self::ShiftRight(by),
            Self::ShiftRight(by) => Self::ShiftLeft(by),
        }
    }
}

/// Operands are indices of values: the words of the state, and then each operation's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Add(usize, usize),
    Xor(usize, usize),
    Move(usize, Move),
}

impl Operation {
    /// Whether both give the same value. Sums and XORs commute.
    pub(super) fn equals(self, other: Self) -> bool {
        let swapped = match other {
            Self::Add(x, y) => Self::Add(y, x),
            Self::Xor(x, y) => Self::Xor(y, x),
            Self::Move(..) => other,
        };
        self == other || self == swapped
    }

    fn reads(self, value: usize) -> bool {
        match self {
            Self::Add(x, y) | Self::Xor(x, y) => x == value || y == value,
            Self::Move(x, _) => x == value,
        }
    }
}

/// What a program runs on: numbers, tiles of numbers, or a solver's variables.
pub(super) trait Words {
    type Word: Clone;

    fn zero(&self) -> Self::Word;
    fn xor(&mut self, x: &Self::Word, y: &Self::Word) -> Self::Word;
    fn moved(&self, x: &Self::Word, movement: Move) -> Self::Word;
}

/// Single words of so many bits.
pub(super) struct Numbers(pub(super) u32);

impl Words for Numbers {
    type Word = u64;

    fn zero(&self) -> u64 {
        0
    }

    fn xor(&mut self, x: &u64, y: &u64) -> u64 {
        x ^ y
    }

    fn moved(&self, x: &u64, movement: Move) -> u64 {
        movement.apply(*x, self.0)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Program {
    pub(super) bits: u32,
    pub(super) operations: Vec<Operation>,
    /// The value that each word of the state ends with.
    pub(super) outputs: Vec<usize>,
}

impl Program {
    pub(super) fn additions(&self) -> usize {
        self.operations.iter().filter(|operation| matches!(operation, Operation::Add(..))).count()
    }

    /// The first operation whose result is neither an operand nor an output.
    pub(super) fn unused_operation(&self) -> Option<usize> {
        (self.outputs.len()..).take(self.operations.len()).position(|value| {
            !self.outputs.contains(&value) && !self.operations.iter().any(|one| one.reads(value))
        })
    }

    pub(super) fn has_shifts(&self) -> bool {
        self.operations.iter().any(|operation| {
            matches!(operation, Operation::Move(_, Move::ShiftLeft(_) | Move::ShiftRight(_)))
        })
    }

    /// Takes values or differences from before the round to after it.
    pub(super) fn forward<W: Words>(
        &self,
        words: &mut W,
        state: &[W::Word],
        mut add: impl FnMut(&mut W, &W::Word, &W::Word) -> W::Word,
    ) -> Vec<W::Word> {
        let mut values = state.to_vec();
        for &operation in &self.operations {
            let result = match operation {
                Operation::Add(x, y) => add(words, &values[x], &values[y]),
                Operation::Xor(x, y) => words.xor(&values[x], &values[y]),
                Operation::Move(x, movement) => words.moved(&values[x], movement),
            };
            values.push(result);
        }
        self.outputs.iter().map(|&output| values[output].clone()).collect()
    }

    /// Takes masks from after the round to before it. The mask on a value is the XOR of the masks on
    /// all its uses, and `split` gives the masks on an addition's operands from that on its sum.
    pub(super) fn backward<W: Words>(
        &self,
        words: &mut W,
        state: &[W::Word],
        mut split: impl FnMut(&mut W, &W::Word) -> [W::Word; 2],
    ) -> Vec<W::Word> {
        let mut masks = vec![words.zero(); state.len() + self.operations.len()];
        for (&output, mask) in self.outputs.iter().zip(state) {
            masks[output] = words.xor(&masks[output], mask);
        }
        for &operation in self.operations.iter().rev() {
            let mask = masks.pop().expect("each operation has a value");
            let uses = match operation {
                Operation::Add(x, y) => [x, y].into_iter().zip(split(words, &mask)).collect(),
                Operation::Xor(x, y) => vec![(x, mask.clone()), (y, mask)],
                Operation::Move(x, movement) => {
                    vec![(x, words.moved(&mask, movement.transposed(self.bits)))]
                }
            };
            for (operand, mask) in uses {
                masks[operand] = words.xor(&masks[operand], &mask);
            }
        }
        masks
    }
}
