//! The value of a string of digits, eight at a time.

/// No integer of so many digits overflows.
pub(super) const MOST_DIGITS: usize = i64::MAX.ilog10() as usize;

/// `None` unless the bytes are at most [`MOST_DIGITS`] digits. No digits make 0.
#[inline(always)]
pub(super) fn digits(bytes: &[u8]) -> Option<i64> {
    if bytes.len() <= 8 {
        return up_to_eight(bytes);
    }
    let append = |value: i64, eight| Some(100_000_000 * value + up_to_eight(eight)?);
    (bytes.len() <= MOST_DIGITS).then(|| bytes.rchunks(8).rev().try_fold(0, append))?
}

#[inline(always)]
fn up_to_eight(bytes: &[u8]) -> Option<i64> {
    const EACH_BYTE: u64 = u64::from_le_bytes([1; 8]);
    let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) else {
        let append =
            |value, byte: &u8| Some(10 * value + i64::from(char::from(*byte).to_digit(10)?));
        return bytes.iter().try_fold(0, append);
    };
    // The first four and the last four may overlap. Together they fill the word's highest bytes.
    let values = |four| u64::from(u32::from_le_bytes(four) ^ u32::from_le_bytes(*b"0000"));
    let word = values(first) << (8 * (8 - bytes.len())) | values(last) << 32;
    // Adding 6 carries any value over 9 into the high half of its byte.
    if (word | word.wrapping_add(6 * EACH_BYTE)) & (0xf0 * EACH_BYTE) != 0 {
        return None;
    }
    let pairs = (10 * word + (word >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (100 * pairs + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some((10_000 * (fours & 0xffff) + (fours >> 32)) as i64)
}
