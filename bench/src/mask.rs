//! The mask beside the stream cipher under it.

use carrywise::cipher::{Key, Mask};
use chacha20::ChaCha20;
use chacha20::cipher::{KeyIvInit, StreamCipher};

use crate::harness::{Bench, Target};

pub fn run(bench: &Bench) -> carrywise::Result<()> {
    let (key, mut data) = (Key::new(&[1; 32])?, vec![0; 256 << 10]);
    let mask = Mask::new(&key, &[0; 12], &key.operation(64, 2)?)?;
    bench.compare(
        "mask, derived operation of length 64, 256 KiB",
        "ChaCha20",
        Target::AtLeast(0.5),
        |ours| match ours {
            true => mask.mask(&mut data, 0).expect("the offset is 0"),
            false => ChaCha20::new(&[1; 32].into(), &[0; 12].into()).apply_keystream(&mut data),
        },
    );
    Ok(())
}
