//! Arguments that say how a raw file holds its stream of bits.

use anyhow::Result;
use carrywise::Layout;

use crate::input::Integer;

#[derive(clap::Args)]
pub struct Raw {
    /// Which bit of each byte, and of each vector, comes first in a raw file [default: little]
    #[arg(long, value_name = "ORDER")]
    bit_order: Option<BitOrder>,
    /// The size of the header of each raw file that is read. A result of arithmetic starts with the
    /// first file's header, and a conversion drops it
    #[arg(long, value_name = "BYTES")]
    offset: Option<Integer>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum BitOrder {
    /// The least significant
    Little,
    /// The most significant, as in TIFF and PDF
    Big,
}

impl Raw {
    pub fn is_given(&self) -> bool {
        self.bit_order.is_some() || self.has_offset()
    }

    pub fn has_offset(&self) -> bool {
        self.offset.is_some()
    }

    pub fn layout(&self) -> Layout {
        match self.bit_order {
            Some(BitOrder::Big) => Layout::BitsHighFirst,
            Some(BitOrder::Little) | None => Layout::Bits,
        }
    }

    pub fn offset(&self) -> Result<u64> {
        Ok(Integer::given(&self.offset, "offset")?.unwrap_or(0))
    }
}
