//! Files of vectors.

use carrywise::text::{FileJob, Format};
use carrywise::{BigUint, Op, Result, Twisted};

use crate::source;

fn output(job: FileJob<'_>, column: Option<&str>) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    match column {
        Some(column) => job.column(column.parse()?),
        None => job,
    }
    .write(&mut out)
    .map(|()| out)
}

/// Text gives the same result when empty lines follow, which let its last lines be read in bulk too.
/// A vector less itself is zero, so no row has slipped.
pub fn files(bytes: &[u8]) {
    let followed = [bytes, &[b'\n'; 80]].concat();
    let is_utf16 = bytes.contains(&0) || matches!(bytes, [0xfe | 0xff, ..]);
    for (law, column) in [
        ("8x3", None),
        ("3:1+1", None),
        ("1*50:1", None),
        ("64", None),
        ("8x3", Some("2")),
        ("64", Some("value")),
    ] {
        let (law, one): (Twisted, _) = (law.parse().unwrap(), BigUint::from(1u8));
        let plus_one =
            |bytes| output(FileJob::apply(&law, Op::Add, source(bytes), one.clone()), column).ok();
        assert!(is_utf16 || plus_one(bytes) == plus_one(&followed));
        let itself = FileJob::apply(&law, Op::Sub, source(&followed), source(&followed));
        let zeros = output(itself, column).unwrap_or_default();
        for line in String::from_utf8(zeros).unwrap().lines() {
            let digits = line.rsplit('#').next().unwrap();
            assert!(digits.chars().all(|c| "0xob,".contains(c)), "{line}");
        }
        let _ = output(FileJob::apply(&law, Op::Add, one, source(bytes)).format(Format::Npy), None);
    }
}
