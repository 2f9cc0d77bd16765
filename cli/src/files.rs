//! Reading and writing whole files.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use crate::failure::{BAD_INPUT, Failure, LIMIT, Result};

const MAX_BYTES: u64 = rnm::MAX_BYTES as u64;

/// `-` is standard input.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut take =
        |reader: &mut dyn Read| reader.take(MAX_BYTES + 1).read_to_end(&mut bytes).map(|size| size as u64);
    let size = match fs::metadata(path) {
        _ if path == Path::new("-") => take(&mut io::stdin()),
        Ok(metadata) if metadata.len() > MAX_BYTES => Ok(metadata.len()),
        _ => File::open(path).and_then(|mut file| take(&mut file)),
    };
    match size {
        Ok(size) if size <= MAX_BYTES => Ok(bytes),
        Ok(_) => Err(Failure::new(LIMIT, format!("the file is over the limit of {} MiB", MAX_BYTES >> 20))),
        Err(error) => Err(Failure::new(BAD_INPUT, format!("cannot read: {error}"))),
    }
}

/// Decompresses gzip data, and returns any other bytes unchanged.
pub fn decompressed(bytes: Vec<u8>) -> Result<Vec<u8>> {
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes);
    }
    let mut plain = Vec::new();
    match MultiGzDecoder::new(&bytes[..]).take(MAX_BYTES + 1).read_to_end(&mut plain) {
        Ok(size) if size as u64 <= MAX_BYTES => Ok(plain),
        Ok(_) => Err(Failure::new(
            LIMIT,
            format!("the file is over the limit of {} MiB, after decompression", MAX_BYTES >> 20),
        )),
        Err(error) => Err(Failure::new(BAD_INPUT, format!("the gzip file is damaged: {error}"))),
    }
}

/// Leaves either the old file or the whole new one. A link is followed, and a device or pipe is written to.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let replace = |path: &Path| -> io::Result<()> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        if let Ok(old) = fs::metadata(path) {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.write_all(bytes)?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    let written = match fs::metadata(path) {
        Ok(metadata) if !metadata.is_file() => fs::write(path, bytes),
        _ => replace(&path.canonicalize().unwrap_or(path.to_owned())),
    };
    written.map_err(|error| Failure::from(error).at(path.display()))
}

pub fn are_the_same(one: &Path, other: &Path) -> bool {
    one == other || matches!((one.canonicalize(), other.canonicalize()), (Ok(one), Ok(other)) if one == other)
}
