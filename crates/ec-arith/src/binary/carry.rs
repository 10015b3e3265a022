//! Carry propagation into bytes that have already left a coder's register.

/// Adds one to `bytes`, read as a big-endian number.
///
/// The code value stays below 1, so the carry always stops inside `bytes`.
pub(super) fn propagate(bytes: &mut [u8]) {
    for byte in bytes.iter_mut().rev() {
        *byte = byte.wrapping_add(1);
        if *byte != 0 {
            break;
        }
    }
}
