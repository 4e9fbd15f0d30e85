//! Bases of up to 64 bits, and a base for each digit.

use bytemuck::Pod;
use carrywise::Word;

use crate::harness::Bench;
use crate::work::{Result, Work};

fn one_block<T: Word + Pod + TryFrom<u64>>(bench: &Bench, law: &str) -> Result {
    let name = format!("bases: a block in u{}, `{law}`", 8 * size_of::<T>());
    Work::<T>::words(law).map(|work| work.named(name).beside_xor(bench, &[1.5]))
}

fn rows<T: Word + Pod + TryFrom<u64>>(bench: &Bench, kind: &str, law: &str) -> Result {
    let name = format!("bases: {kind} in rows of u{}, `{law}`", 8 * size_of::<T>());
    Work::<T>::digits(law).map(|work| work.named(name).beside_xor(bench, &[2.0]))
}

fn words<T: Word + Pod + TryFrom<u64>>(bench: &Bench, law: &str, of_one_base: &str) -> Result {
    let name = format!("bases: mixed words in u{}, `{law}`", 8 * size_of::<T>());
    Work::<T>::words(law)?.named(name).beside_law(bench, of_one_base)
}

pub fn run(bench: &Bench) -> Result {
    one_block::<u32>(bench, "60:2*24:1")?;
    one_block::<u64>(bench, "2199023255531:1")?;
    one_block::<u64>(bench, "2305843009213693951:1")?;
    one_block::<u64>(bench, "18446744073709551557:1")?;

    rows::<u8>(bench, "residues", "12:1+5:1+7:1+11:1+13:1")?;
    rows::<u8>(bench, "residues", "251:1+253:1+255:1+256:1")?;
    rows::<u16>(bench, "residues", "65521:1+65519:1+65497:1")?;
    rows::<u32>(bench, "residues", "2147483647:1+4294967291:1+998244353:1")?;
    rows::<u64>(bench, "residues", "2305843009213693951:1+2199023255531:1+7:1")?;
    rows::<u64>(bench, "residues", "18446744073709551557:1+2305843009213693951:1")?;
    rows::<u8>(bench, "carries", "60:2*24:1")?;
    rows::<u8>(bench, "carries", "10:3*26:2*36:4+7:1")?;
    rows::<u8>(bench, "carries", "60:2*24:1*256:2")?;
    rows::<u16>(bench, "carries", "1000:1*60:2*24:1*365:1")?;
    rows::<u32>(bench, "carries", "1000000000:1*60:2*24:1")?;
    rows::<u64>(bench, "carries", "1000000000000000000:1*60:2")?;
    rows::<u64>(bench, "carries", "10000000000000000000:2*60:1")?;

    words::<u8>(bench, "1+50:1", "10:1+1")?;
    words::<u16>(bench, "32:1+64:1+32:1", "5+6+5")?;
    words::<u16>(bench, "12:1+5:1+7:1+11:1+13:1", "9:1x5")?;
    words::<u32>(bench, "251:1+253:1+255:1+256:1", "255:1x4")?;
    words::<u64>(bench, "60:2*24:1+100003:1+26:3", "10:5+6+4")?;
    words::<u64>(bench, "60:2*24:1+1000003:1+26:3", "10:5+6+5")
}
