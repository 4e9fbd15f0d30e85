//! IDEA, Salsa20 and AES, with their additions written as laws. Key schedules stay as they are.

use carrywise::Law;

/// A cipher's two additions, on words of its own size.
pub struct Laws {
    /// Where the standard has XOR.
    pub xor: Law,
    /// Where it has addition with carry.
    pub carry: Law,
}

/// The block after each round, the last being the cipher's output.
type Rounds = Vec<Vec<u8>>;

pub struct Cipher {
    pub name: &'static str,
    pub word_bits: u32,
    pub block_bytes: usize,
    pub rounds: usize,
    pub run: fn(&Laws, &[u8; 16], &[u8]) -> Rounds,
}

pub const CIPHERS: [Cipher; 3] = [
    Cipher { name: "IDEA", word_bits: 16, block_bytes: 8, rounds: 8, run: idea },
    Cipher { name: "Salsa20", word_bits: 32, block_bytes: 64, rounds: 20, run: salsa20 },
    Cipher { name: "AES", word_bits: 32, block_bytes: 16, rounds: 10, run: aes },
];

fn add<T: carrywise::Value>(law: &Law, x: T, y: T) -> T::Owned {
    law.add(x, y).expect("the law fills the word")
}

/// Modulo 2^16 + 1, with 0 standing for 2^16.
fn multiply(x: u16, y: u16) -> u16 {
    let widen = |x: u16| u64::from(x.wrapping_sub(1)) + 1;
    (widen(x) * widen(y) % 65537) as u16
}

fn idea(Laws { xor, carry }: &Laws, key: &[u8; 16], block: &[u8]) -> Rounds {
    let key = u128::from_be_bytes(*key);
    let subkey = |i: u32| (key.rotate_left(25 * (i / 8)) >> (112 - 16 * (i % 8))) as u16;
    let whiten = |[a, b, c, d]: [u16; 4], first: u32| {
        [
            multiply(a, subkey(first)),
            add(carry, b, subkey(first + 1)),
            add(carry, c, subkey(first + 2)),
            multiply(d, subkey(first + 3)),
        ]
    };
    // XOR is its own inverse. Under another law, only a difference keeps the round invertible.
    let difference = |x: u16, y: u16| xor.sub(x, y).expect("the law fills the word");
    let mut words = [0, 2, 4, 6].map(|i| u16::from_be_bytes([block[i], block[i + 1]]));
    let round = |round: u32| {
        let [a, b, c, d] = whiten(words, 6 * round);
        let left = multiply(difference(a, c), subkey(6 * round + 4));
        let right = multiply(add(carry, left, difference(b, d)), subkey(6 * round + 5));
        let left = add(carry, left, right);
        words = [add(xor, a, right), add(xor, c, right), add(xor, b, left), add(xor, d, left)];
        let output =
            if round == 7 { whiten([words[0], words[2], words[1], words[3]], 48) } else { words };
        output.map(u16::to_be_bytes).concat()
    };
    (0..8).map(round).collect()
}

/// The core, whose block holds the key, the nonce and the counter.
fn salsa20(Laws { xor, carry }: &Laws, _: &[u8; 16], block: &[u8]) -> Rounds {
    let input: [u32; 16] = std::array::from_fn(|i| u32::from_le_bytes(block.as_chunks().0[i]));
    let mut words = input;
    let round = |round: usize| {
        for line in 0..4 {
            let place = |step: usize| {
                if round.is_multiple_of(2) {
                    (line + step) % 4 * 4 + line
                } else {
                    line * 4 + (line + step) % 4
                }
            };
            for (step, distance) in (1..).zip([7, 9, 13, 18]) {
                let sum = add(carry, words[place(step + 3)], words[place(step + 2)]);
                words[place(step)] = add(xor, words[place(step)], sum.rotate_left(distance));
            }
        }
        let output = |i: usize| if round == 19 { add(carry, words[i], input[i]) } else { words[i] };
        (0..16).flat_map(|i| output(i).to_le_bytes()).collect()
    };
    (0..20).map(round).collect()
}

fn double(byte: u8) -> u8 {
    (byte << 1) ^ ((byte >> 7) * 0x1b)
}

/// Only the round keys go by a law: MixColumns would not stay invertible under another.
fn aes(Laws { xor, .. }: &Laws, key: &[u8; 16], block: &[u8]) -> Rounds {
    static TABLE: std::sync::LazyLock<carrywise::cipher::SBox> =
        std::sync::LazyLock::new(|| carrywise::cipher::SBox::named("aes").expect("it is built in"));
    let table = TABLE.values();
    let substitute = |column: [u8; 4]| column.map(|byte| table[usize::from(byte)] as u8);
    let mut keys: [u32; 4] = std::array::from_fn(|i| u32::from_le_bytes(key.as_chunks().0[i]));
    let add_key =
        |column: [u8; 4], key: u32| add(xor, u32::from_le_bytes(column), key).to_le_bytes();
    let mut state: [[u8; 4]; 4] = std::array::from_fn(|i| add_key(block.as_chunks().0[i], keys[i]));
    let mut constant = 1;
    let round = |round: usize| {
        let first = u32::from_le_bytes(substitute(keys[3].rotate_right(8).to_le_bytes()))
            ^ u32::from(constant);
        keys.iter_mut().fold(first, |previous, key| {
            *key ^= previous;
            *key
        });
        constant = double(constant);
        state = std::array::from_fn(|i| {
            let c = substitute([0, 1, 2, 3].map(|row| state[(i + row) % 4][row]));
            let mixed = [0, 1, 2, 3]
                .map(|row| c[0] ^ c[1] ^ c[2] ^ c[3] ^ c[row] ^ double(c[row] ^ c[(row + 1) % 4]));
            add_key(if round == 9 { c } else { mixed }, keys[i])
        });
        state.concat()
    };
    (0..10).map(round).collect()
}

#[cfg(test)]
mod tests {
    use aes::cipher::{BlockCipherEncrypt, KeyInit};

    use super::*;

    fn standard(cipher: &Cipher, key: u128, block: &[u8]) -> Vec<u8> {
        let (xor, carry) =
            (Law::xor(cipher.word_bits, 2).unwrap(), Law::carry(cipher.word_bits, 2).unwrap());
        (cipher.run)(&Laws { xor, carry }, &key.to_be_bytes(), block).pop().unwrap()
    }

    /// The sample of Lai's thesis.
    #[test]
    fn idea_matches_its_test_vector() {
        let output = standard(
            &CIPHERS[0],
            0x0001_0002_0003_0004_0005_0006_0007_0008,
            &[0, 0, 0, 1, 0, 2, 0, 3],
        );
        assert_eq!(output, 0x11fb_ed2b_0198_6de5_u64.to_be_bytes());
    }

    /// eSTREAM's 256-bit set 1, vector 0.
    #[test]
    fn salsa20_matches_its_test_vector() {
        let block =
            [&b"expa\x80"[..], &[0; 15], b"nd 3", &[0; 16], b"2-by", &[0; 16], b"te k"].concat();
        let output: String =
            standard(&CIPHERS[1], 0, &block).iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(
            output[..64],
            *"e3be8fdd8beca2e3ea8ef9475b29a6e7003951e1097a5c38d23b7a5fad9f6844"
        );
        assert_eq!(
            output[64..],
            *"b22c97559e2723c7cbbd3fe4fc8d9a0744652a83e72a9c461876af4d7ef1a117"
        );
    }

    #[test]
    fn aes_matches_the_aes_crate() {
        for seed in 0..50u128 {
            let (key, block) = (seed.wrapping_pow(77), (seed + 1).wrapping_pow(99).to_le_bytes());
            let mut expected = block.into();
            aes::Aes128::new(&key.to_be_bytes().into()).encrypt_block(&mut expected);
            assert_eq!(standard(&CIPHERS[2], key, &block), expected[..]);
        }
    }
}
