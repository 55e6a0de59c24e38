//! Whole files of text: read within a limit, and written without loss of what they were.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};
use crate::limits::FILE_BYTES;

/// The longest chain of symbolic links that is followed, which is also the limit in Linux.
const MOST_LINKS: usize = 40;

fn failed(path: &Path) -> impl Fn(io::Error) -> Error {
    move |source| Error::Io { path: path.to_owned(), source }
}

pub(crate) fn check_size(bytes: u64) -> Result<()> {
    if bytes > FILE_BYTES {
        return Err(Error::limit("the file's size in bytes", bytes, FILE_BYTES));
    }
    Ok(())
}

/// Bytes as text.
pub enum Decoded {
    Whole(String),
    /// U+FFFD stands for each part that was not Unicode, such as a letter from a code page.
    Patched(String),
    /// UTF-16 that ends in the middle of a unit.
    CutShort,
}

/// Decodes UTF-8, or UTF-16 in either byte order. A byte-order mark stays, as U+FEFF.
pub fn decode(bytes: Vec<u8>) -> Decoded {
    // With no byte-order mark, UTF-16 shows by the zero half of its first character.
    let unit: fn([u8; 2]) -> u16 = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => u16::from_be_bytes,
        _ => {
            return match String::from_utf8(bytes) {
                Ok(text) => Decoded::Whole(text),
                Err(error) => Decoded::Patched(String::from_utf8_lossy(error.as_bytes()).into()),
            };
        }
    };
    let (pairs, []) = bytes.as_chunks() else { return Decoded::CutShort };
    let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
    match String::from_utf16(&units) {
        Ok(text) => Decoded::Whole(text),
        Err(_) => Decoded::Patched(String::from_utf16_lossy(&units)),
    }
}

/// The text of a saved approximant. It is read once, so it may come from a pipe.
pub fn read(path: &Path) -> Result<String> {
    let file = File::open(path).map_err(failed(path))?;
    check_size(file.metadata().map_err(failed(path))?.len())?;
    // A pipe or a device has no size to check beforehand.
    let mut bytes = Vec::new();
    file.take(FILE_BYTES + 1).read_to_end(&mut bytes).map_err(failed(path))?;
    check_size(bytes.len() as u64)?;
    let reason = match decode(bytes) {
        Decoded::Whole(text) => return Ok(text),
        Decoded::Patched(_) => "it is neither UTF-8 nor UTF-16 text; save it as UTF-8",
        Decoded::CutShort => "it is cut short; restore it from a copy, or fit again",
    };
    Err(Error::Format { reason: reason.into() })
}

/// Writes the text: in place of a regular file's, and after whatever anything else has had.
pub fn write(path: &Path, text: &str) -> Result<()> {
    check_size(text.len() as u64)?;
    let bytes = text.as_bytes();
    let written = Destination::of(path).and_then(|destination| match destination {
        Destination::Stream => append(path, bytes),
        Destination::New(name) => create(&name, bytes),
        Destination::Existing(name, file) => replace(&name, file, bytes),
    });
    written.map_err(failed(path))
}

/// Finds out, before there is anything to write, whether [`write()`] would be refused.
pub fn check_destination(path: &Path) -> io::Result<()> {
    match Destination::of(path)? {
        Destination::New(name) => sibling_of(&name).map(drop),
        // A trial opening of a named pipe would wait for its reader, and then end its input.
        Destination::Stream | Destination::Existing(..) => Ok(()),
    }
}

/// Whether the path leads to the same file or pipe as standard output.
pub fn is_standard_output(path: &Path) -> bool {
    system::standard_output_at(path).is_some()
}

/// What a path leads to. The names are those at the end of any symbolic links.
enum Destination {
    /// A pipe, a device, or an open descriptor of any kind.
    Stream,
    New(PathBuf),
    /// A regular file, open for writing and as yet unchanged.
    Existing(PathBuf, File),
}

impl Destination {
    fn of(path: &Path) -> io::Result<Self> {
        let refusal = |kind, reason: &str| Err(io::Error::new(kind, reason));
        let name = follow_links(path)?;
        let found = match fs::metadata(path) {
            Ok(found) => found,
            Err(error) if error.kind() == ErrorKind::NotFound => return Self::absent(name),
            // A device of Windows, such as NUL, has no metadata.
            Err(_) if cfg!(windows) => return Ok(Destination::Stream),
            Err(error) => return Err(error),
        };
        if found.is_dir() {
            refusal(ErrorKind::IsADirectory, "it is a folder; name a file in it")
        } else if is_descriptor(&name) {
            // The entry's own mode says how the descriptor was opened.
            if fs::symlink_metadata(&name)?.permissions().readonly() {
                let reason = "it is open for reading only; name a file, or /dev/stdout";
                return refusal(ErrorKind::PermissionDenied, reason);
            }
            Ok(Destination::Stream)
        } else if found.permissions().readonly() {
            // The system would let the superuser write, and anyone rename over it.
            let reason = "it is read-only; make it writable, or name another file";
            refusal(ErrorKind::PermissionDenied, reason)
        } else if found.is_file() {
            let file = File::options().write(true).open(&name);
            Ok(Destination::Existing(name, file.map_err(advised("it cannot be written"))?))
        } else {
            Ok(Destination::Stream)
        }
    }

    fn absent(name: PathBuf) -> io::Result<Self> {
        let folder = folder_of(&name);
        // `file_name` overlooks a final slash.
        let ends_with_a_file = name.file_name().is_some_and(|last| {
            name.as_os_str().as_encoded_bytes().ends_with(last.as_encoded_bytes())
        });
        let reason = if is_descriptor(&name) {
            "that descriptor is not open; redirect it, or name a file".into()
        } else if !ends_with_a_file {
            "it does not end with the name of a file; add one".into()
        } else if !folder.is_dir() {
            format!("there is no folder {}; make it first", folder.display())
        } else {
            return Ok(Destination::New(name));
        };
        Err(io::Error::new(ErrorKind::NotFound, reason))
    }
}

/// Puts what was refused before the system's words, and a remedy after them.
fn advised(refused: &str) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("{refused}: {error}; save it elsewhere"))
}

fn folder_of(name: &Path) -> &Path {
    name.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether the name is an entry of `/dev/fd`, or of a process's `fd` under `/proc`.
fn is_descriptor(name: &Path) -> bool {
    fs::canonicalize(folder_of(name)).is_ok_and(|folder| {
        folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
    })
}

/// The name at the end of a chain of links, which need not exist. A descriptor ends the chain,
/// since the file behind it is open and must stay the same file.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut name = path.to_owned();
    for _ in 0..=MOST_LINKS {
        if !name.is_symlink() || is_descriptor(&name) {
            return Ok(name);
        }
        name = folder_of(&name).join(fs::read_link(&name)?);
    }
    Err(io::Error::other("its symbolic links go round in a circle; name another file"))
}

fn append(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Opened again, a standard stream would have a position of its own, and what is printed next
    // would overwrite these bytes.
    let standard = system::standard_output_at(path).or_else(|| system::standard_error_at(path));
    let Some(mut stream) = standard else {
        return File::options().append(true).open(path)?.write_all(bytes);
    };
    io::stdout().flush()?;
    if stream.metadata()?.is_file() {
        stream.seek(SeekFrom::End(0))?;
    }
    stream.write_all(bytes)
}

/// An empty file in the same folder, which is removed if it is dropped.
fn sibling_of(name: &Path) -> io::Result<NamedTempFile> {
    let folder = folder_of(name);
    let made =
        tempfile::Builder::new().prefix(".endfun").make_in(folder, |name| File::create_new(name));
    made.map_err(advised(&format!("no file can be made in the folder {}", folder.display())))
}

fn fill(mut file: &File, bytes: &[u8]) -> io::Result<()> {
    file.write_all(bytes)?;
    file.sync_all()
}

fn create(name: &Path, bytes: &[u8]) -> io::Result<()> {
    let sibling = sibling_of(name)?;
    fill(sibling.as_file(), bytes)?;
    sibling.persist(name)?;
    system::sync_folder(folder_of(name))
}

/// Renames a sibling over the file, or overwrites the file where no sibling can stand in for it.
fn replace(name: &Path, file: File, bytes: &[u8]) -> io::Result<()> {
    let Some(sibling) = stand_in(name, &file.metadata()?) else { return overwrite(file, bytes) };
    fill(sibling.as_file(), bytes)?;
    drop(file);
    match sibling.persist(name).map_err(|failure| failure.error) {
        Ok(_) => system::sync_folder(folder_of(name)),
        // A file that is a mount point, as in a container, cannot be renamed over.
        Err(_) => overwrite(File::options().write(true).open(name)?, bytes),
    }
}

/// A sibling with the file's owner, group and mode, if that can be had and would break no link.
fn stand_in(name: &Path, old: &Metadata) -> Option<NamedTempFile> {
    if system::has_other_names(old) {
        return None;
    }
    let sibling = sibling_of(name).ok()?;
    // The owner comes first, as a change of owner clears some bits of the mode.
    system::copy_owner(old, sibling.as_file()).ok()?;
    sibling.as_file().set_permissions(old.permissions()).ok()?;
    Some(sibling)
}

/// Writes the part beyond the old end first, so that a full disk shows while the old text is whole.
fn overwrite(mut file: File, bytes: &[u8]) -> io::Result<()> {
    let old_length = file.seek(SeekFrom::End(0))?;
    let (head, tail) = bytes.split_at(old_length.min(bytes.len() as u64) as usize);
    if let Err(error) = fill(&file, tail) {
        file.set_len(old_length)?;
        return Err(error);
    }
    file.rewind()?;
    file.write_all(head)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}

#[cfg(unix)]
mod system {
    use std::fs::{self, File, Metadata};
    use std::io::{self, ErrorKind};
    use std::os::fd::AsFd;
    use std::os::unix::fs::{MetadataExt, fchown};
    use std::path::Path;

    pub fn standard_output_at(path: &Path) -> Option<File> {
        duplicate_if_at(path, io::stdout())
    }

    pub fn standard_error_at(path: &Path) -> Option<File> {
        duplicate_if_at(path, io::stderr())
    }

    /// A handle that shares the stream's position, if the path leads to the same file.
    fn duplicate_if_at(path: &Path, stream: impl AsFd) -> Option<File> {
        let file = File::from(stream.as_fd().try_clone_to_owned().ok()?);
        let (open, named) = (file.metadata().ok()?, fs::metadata(path).ok()?);
        ((open.dev(), open.ino()) == (named.dev(), named.ino())).then_some(file)
    }

    pub fn has_other_names(file: &Metadata) -> bool {
        file.nlink() > 1
    }

    pub fn copy_owner(old: &Metadata, new: &File) -> io::Result<()> {
        let own = new.metadata()?;
        if (own.uid(), own.gid()) == (old.uid(), old.gid()) {
            return Ok(());
        }
        fchown(new, Some(old.uid()), Some(old.gid()))
    }

    /// Makes a rename outlast a power cut, where the folder may be read and its file system can.
    pub fn sync_folder(folder: &Path) -> io::Result<()> {
        use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
        File::open(folder).and_then(|folder| folder.sync_all()).or_else(|error| {
            match error.kind() {
                InvalidInput | PermissionDenied | Unsupported => Ok(()),
                _ => Err(error),
            }
        })
    }
}

/// Elsewhere the standard library shows no descriptors, counts of links or owners.
#[cfg(not(unix))]
mod system {
    use std::fs::{File, Metadata};
    use std::io;
    use std::path::Path;

    pub fn standard_output_at(_: &Path) -> Option<File> {
        None
    }

    pub fn standard_error_at(_: &Path) -> Option<File> {
        None
    }

    pub fn has_other_names(_: &Metadata) -> bool {
        false
    }

    pub fn copy_owner(_: &Metadata, _: &File) -> io::Result<()> {
        Ok(())
    }

    pub fn sync_folder(_: &Path) -> io::Result<()> {
        Ok(())
    }
}
