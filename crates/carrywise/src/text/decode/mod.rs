//! From bytes to lines, to cells, to numbers.

mod cells;
mod colours;
pub(super) mod column;
pub(super) mod digits;
mod encoding;
pub(super) mod entities;
pub(super) mod lines;
pub(super) mod numeral;
pub(super) mod plain;
pub(super) mod rows;
pub(super) mod source;
pub(super) mod vector;
