//! The text of a round, and its evaluation against published test vectors.

use carrywise::Law;
use carrywise::trails::Round;

use crate::{law, noise, refused};

fn run<const N: usize>(round: &Round, mut state: [u64; N]) -> [u64; N] {
    let carry = Law::carry(round.bits(), 2).unwrap();
    round.apply(&carry, &mut state.each_mut().map(std::slice::from_mut)).unwrap();
    state
}

/// Speck's key is XORed between the round's two lines, and so reaches both words. Its key schedule
/// is the same round, with a counter for the key.
fn speck(name: &str, rounds: u64, key: &[u64], block: [u64; 2]) -> [u64; 2] {
    let round = Round::named(name).unwrap();
    let keyed = |state, key: u64| run(&round, state).map(|word: u64| word ^ key);
    let mut key = Vec::from_iter(key.iter().rev().copied());
    (0..rounds).fold(block, |block, counter| {
        let block = keyed(block, key[0]);
        let [last, first] = keyed([key.remove(1), key[0]], counter);
        key[0] = first;
        key.push(last);
        block
    })
}

/// From the designers' paper, "The Simon and Speck families of lightweight block ciphers".
#[test]
fn speck_in_all_five_sizes() {
    let key = [0x1918, 0x1110, 0x0908, 0x0100];
    assert_eq!(speck("speck32", 22, &key, [0x6574, 0x694c]), [0xa868, 0x42f2]);
    let key = [0x121110, 0x0a0908, 0x020100];
    assert_eq!(speck("speck48", 22, &key, [0x20796c, 0x6c6172]), [0xc049a5, 0x385adc]);
    let key = [0x13121110, 0x0b0a0908, 0x03020100];
    assert_eq!(speck("speck64", 26, &key, [0x74614620, 0x736e6165]), [0x9f7952ec, 0x4175946c]);
    let (key, block) = ([0x0d0c0b0a0908, 0x050403020100], [0x65776f68202c, 0x656761737520]);
    assert_eq!(speck("speck96", 28, &key, block), [0x9e4d09ab7178, 0x62bdde8f79aa]);
    let key = [0x0f0e0d0c0b0a0908, 0x0706050403020100];
    let block = [0x6c61766975716520, 0x7469206564616d20];
    assert_eq!(speck("Speck128", 32, &key, block), [0xa65d985179783265, 0x7860fedf5c570d18]);
}

/// The tag of the empty message, from the vectors of the reference implementation.
#[test]
fn chaskey() {
    let words = |value: u128| [0, 32, 64, 96].map(|shift| u64::from((value >> shift) as u32));
    let double = |key: u128| (key << 1) ^ ((key >> 127) * 0x87);
    let key = 0x417acf39_2398e64f_009f389f_833d3433;
    let (round, padding_key) = (Round::named("chaskey").unwrap(), double(double(key)));
    let state = (0..8).fold(words(key ^ 1 ^ padding_key), |state, _| run(&round, state));
    assert_eq!(state, words(0x1191970b_2d1450b5_75ce87aa_792e8fe5 ^ padding_key));
}

/// From the Salsa20 specification, and from RFC 8439.
#[test]
fn quarter_rounds() {
    let [salsa, chacha] = ["salsa20", "chacha"].map(|name| Round::named(name).unwrap());
    assert_eq!(run(&salsa, [1, 0, 0, 0]), [0x08008145, 0x00000080, 0x00010200, 0x20500000]);
    let after = [0xe876d72b, 0x9361dfd5, 0xf1460244, 0x948541a3];
    assert_eq!(run(&salsa, [0xe7e8c006, 0xc4f9417d, 0x6479b4b2, 0x68c67137]), after);
    let after = [0xea2a92f4, 0xcb1cf8ce, 0x4581472e, 0x5881c4bb];
    assert_eq!(run(&chacha, [0x11111111, 0x01020304, 0x9b8d6f43, 0x01234567]), after);
}

#[test]
fn every_operator_on_many_tiles() {
    let text = "\u{feff}// title\r\n\r\n l,r:12\r t = r << 4 ^ r >> 5 ^ l + r + l # sum\n\
                t >>>= 3; t <<= 1 ;; t += l ^ r; t >>= 1\n\tl, r = r <<< 2 <<< 11, t";
    let (round, mut noise): (Round, _) = (text.parse().unwrap(), noise(1));
    for law in [law("12"), law("5+4+3"), law("6+6/interleaved")] {
        let before = [(); 2].map(|()| Vec::from_iter((0..1000).map(|_| noise() >> 52)));
        let [mut left, mut right] = before.clone();
        round.apply(&law, &mut [&mut left, &mut right]).unwrap();
        for (i, (&l, &r)) in before[0].iter().zip(&before[1]).enumerate() {
            let add = |x: u64, y: u64| law.add(x & 0xfff, y).unwrap();
            let t = (r << 4 & 0xfff) ^ r >> 5 ^ add(add(l, r), l);
            let t = add((t >> 3 | t << 9) << 1, l ^ r) >> 1;
            assert_eq!([left[i], right[i]], [(r << 1 | r >> 11) & 0xfff, t]);
        }
    }
}

#[test]
fn faults_in_the_text_are_located() {
    for (text, words) in [
        (" # nothing", "the round is empty"),
        ("x = x + y", "line 1, column 3: expected the words of the state"),
        ("x, x: 8", "line 1, column 4: `x` is listed twice"),
        ("x: 65", "column 4: the bits of a word must be from 1 to 64, not 65"),
        ("x: 0", "from 1 to 64, not 0"),
        ("x:", "column 3: expected the bits of a word"),
        ("x, y: 8\nx = x + y", "line 1, column 4: the word `y` is never set"),
        ("x: 8\r\n\r\nx = x + z", "line 3, column 9: unknown name `z`"),
        ("x, y: 8\nx >>>= 3; X = x + y; y ^= x", "line 2, column 17: the result of this operation"),
        ("x, y: 8\nx += y; y ^= x; x, Y = y, x", "line 2, column 20: `Y` is set but never used"),
        ("x: 8\ny: 8", "line 2, column 2: expected `=` (all words go in the first statement"),
        ("x: 8\nt ^= x", "line 2, column 1: unknown name `t`"),
        ("é: 8\né = é - é", "line 2, column 7: there is no operator `-`"),
        ("x: 8\nx = x < 1", "column 7: there is no operator `<`"),
        ("x: 8\nx = x <<< 8", "column 11: the distance must be from 0 to 7, not 8"),
        ("x: 8\nx = x <<< x", "expected the distance in decimal digits, but found `x`"),
        ("x: 8\nx = x + x <<< 2", "column 11: a sum and a rotation or shift need parentheses"),
        ("x: 8\nx = x >> 2 + x", "column 12: a sum and"),
        ("x: 8\nx = x ^ 0x1b", "column 9: a round has no constants"),
        ("x: 8\nx = (x", "column 7: expected an operator or `)`, but the statement ends"),
        ("x: 8\nx = x x", "column 7: expected an operator or the end"),
        ("x, y: 8\nx, y += y", "column 6: the sides differ: 2 on the left, 1 on the right"),
        ("a,b,c,d,e,f,g,h,i,j,k,l,m,n,o,p,q: 8", "column 33: this is past the limit of 16 words"),
        (&format!("x: 64\n{}", "x += x\n".repeat(33)), "line 34, column 3: the round is past"),
        (&format!("x: 8\nx = x{}", " ^ x".repeat(1025)), "limit of 1024 operations"),
        (&format!("x: 8\nx = {}", "(".repeat(99_999)), "limit of 64 deep"),
        (&" ".repeat(2 << 20), "limit of 1048576 bytes"),
    ] {
        refused(text.parse::<Round>(), words);
    }
    refused(Round::named("simon"), "use one of speck32, speck48");
}

#[test]
fn a_bad_state_is_left_unchanged() {
    let (speck, mut x) = (Round::named("speck32").unwrap(), [1, 2]);
    refused(speck.apply(&law("16"), &mut [&mut x, &mut [0, 1 << 16]]), "y: ");
    refused(speck.apply(&law("16"), &mut [&mut x, &mut [0]]), "x has 2 values, but y has 1");
    refused(speck.apply(&law("16"), &mut [&mut x]), "the state has 2 words, but 1 were given");
    refused(speck.apply(&law("8"), &mut [&mut x, &mut [0; 2]]), "the law has 8 bits");
    assert_eq!(x, [1, 2]);
}
