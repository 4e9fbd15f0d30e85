//! Puts rows of digits in block order and back, one digit at a time.

/// Puts rows in block order.
pub(crate) fn gather<T: Copy>(order: Option<&[u32]>, rows: &[T], sorted: &mut [T]) {
    let Some(order) = order else { return sorted.copy_from_slice(rows) };
    for (row, sorted) in rows.chunks(order.len()).zip(sorted.chunks_mut(order.len())) {
        sorted.iter_mut().zip(order).for_each(|(digit, &position)| *digit = row[position as usize]);
    }
}

/// Undoes [`gather`].
pub(crate) fn scatter<T: Copy>(order: Option<&[u32]>, sorted: &[T], rows: &mut [T]) {
    let Some(order) = order else { return rows.copy_from_slice(sorted) };
    for (row, sorted) in rows.chunks_mut(order.len()).zip(sorted.chunks(order.len())) {
        sorted.iter().zip(order).for_each(|(&digit, &position)| row[position as usize] = digit);
    }
}
