//! Reading and writing whole files: bounded in size, and never left half written.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use crate::error::{Error, Result};
use crate::limits::FILE_BYTES;

fn failed(path: &Path) -> impl Fn(io::Error) -> Error {
    move |source| Error::Io { path: path.to_owned(), source }
}

pub(crate) fn check_size(bytes: u64) -> Result<()> {
    if bytes > FILE_BYTES {
        return Err(Error::limit("the file's size in bytes", bytes, FILE_BYTES));
    }
    Ok(())
}

pub fn read(path: &Path) -> Result<String> {
    let file = File::open(path).map_err(failed(path))?;
    check_size(file.metadata().map_err(failed(path))?.len())?;
    // A pipe or a device has no size to check beforehand.
    let mut bytes = Vec::new();
    file.take(FILE_BYTES + 1).read_to_end(&mut bytes).map_err(failed(path))?;
    check_size(bytes.len() as u64)?;
    String::from_utf8(bytes)
        .map_err(|_| Error::Format { reason: "it is not UTF-8 text; save it as UTF-8".into() })
}

/// Writes a sibling of the file and renames it into place.
pub fn write(path: &Path, text: &str) -> Result<()> {
    check_size(text.len() as u64)?;
    replace(path, text).map_err(failed(path))
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // Renaming would put a file in the place of a pipe or a device.
        return fs::write(path, text);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let mut sibling = tempfile::Builder::new()
        .prefix(".endfun")
        .make_in(folder.unwrap_or(Path::new(".")), |name| File::create_new(name))?;
    if let Some(old) = old {
        sibling.as_file().set_permissions(old.permissions())?;
    }
    sibling.write_all(text.as_bytes())?;
    sibling.as_file().sync_all()?;
    sibling.persist(path).map(drop).map_err(|failure| failure.error)
}
