//! The header and trailer of a saved surface, the same in every version of the format: magic number, version and length
//! before the body, and a checksum after it.

use super::fields::Saved;
use crate::error::{Result, require};

/// The first bytes of every saved surface. A file transfer in text mode would alter the byte above 127 or the line
/// endings, and so be detected.
const MAGIC: &[u8] = b"\x89RNM\r\n\x1a\n";
const VERSION: u32 = 2;
const HEADER: usize = MAGIC.len() + u32::LEAST_SIZE + u64::LEAST_SIZE;
const CHECKSUM: usize = u32::LEAST_SIZE;

/// The header, then what `write_body` appends, then the checksum.
pub(super) fn wrap(write_body: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut out = MAGIC.to_vec();
    VERSION.put(&mut out);
    out.resize(HEADER, 0);
    write_body(&mut out);
    let length = (out.len() + CHECKSUM) as u64;
    out[HEADER - u64::LEAST_SIZE..HEADER].copy_from_slice(&length.to_le_bytes());
    crc32fast::hash(&out).put(&mut out);
    out
}

/// Checks the header and the checksum, and returns the format version and the body. The version is checked last, so
/// that a damaged version field is not mistaken for a newer format.
pub(super) fn unwrap_body(bytes: &[u8]) -> Result<(u32, &[u8])> {
    let size = bytes.len();
    require!(
        bytes.iter().zip(MAGIC).all(|(found, expected)| found == expected),
        "the data is not a saved surface, or its first bytes are damaged"
    );
    require!(size >= HEADER + CHECKSUM, "the saved surface is truncated: it has only {size} bytes");
    let header = &mut &bytes[MAGIC.len()..];
    let (version, length) = (u32::take(header)?, u64::take(header)?);
    require!(
        size as u64 >= length,
        "the saved surface is truncated or damaged: it has {size} bytes, but its header says {length}"
    );
    require!(
        size as u64 == length,
        "the saved surface has trailing data or is damaged: it has {size} bytes, but its header says {length}"
    );
    let (covered, mut checksum) = bytes.split_at(size - CHECKSUM);
    require!(
        u32::take(&mut checksum)? == crc32fast::hash(covered),
        "the saved surface is damaged: its checksum does not match"
    );
    require!(version > 0, "the saved surface is malformed: there is no format version 0");
    require!(
        version <= VERSION,
        "the saved surface has format version {version}, and this library reads up to {VERSION}: use a newer one"
    );
    Ok((version, &covered[HEADER..]))
}
