//! The names of a record's files, and ways to write them that survive a crash.

use std::fs::{self, File};
use std::io::{BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::RecordError;

pub const MANIFEST: &str = "record.json";
pub const SCENARIO: &str = "scenario.yaml";
pub const FLIGHT: &str = "flight.csv";
pub const TRUE_FLIGHT: &str = "flight_true.csv";
pub const STEPS: &str = "steps.csv";
pub const EVENTS: &str = "events.jsonl";
pub const PATHS: &str = "paths.jsonl";
pub const ROUTES: &str = "routes.jsonl";
pub const SUMMARY: &str = "summary.json";
pub const REPORT: &str = "report.html";
pub const BAG: &str = "flight.mcap";

/// What to do where a folder holds a record already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Existing {
    /// Leave it as it is, and fail.
    Refuse,
    /// Remove that record's files, and no others. A `scenario.yaml` outside a record is kept.
    Replace,
}

/// Makes `folder` ready for a new record that also has the files `copies`.
pub fn claim(folder: &Path, copies: &[PathBuf], existing: Existing) -> Result<(), RecordError> {
    let unusable = |cause| RecordError::Unusable { folder: folder.to_owned(), cause };
    fs::create_dir_all(folder).map_err(unusable)?;
    let own = [
        FLIGHT,
        TRUE_FLIGHT,
        MANIFEST,
        SCENARIO,
        STEPS,
        EVENTS,
        PATHS,
        ROUTES,
        SUMMARY,
        REPORT,
        BAG,
    ];
    let files = own.map(|name| folder.join(name));
    let is_record = folder.join(MANIFEST).exists();
    for file in files.iter().chain(copies).filter(|file| file.symlink_metadata().is_ok()) {
        match existing {
            _ if !is_record => return Err(RecordError::Exists(file.clone())),
            Existing::Refuse => return Err(RecordError::Taken(folder.to_owned())),
            Existing::Replace => fs::remove_file(file).map_err(unusable)?,
        }
    }
    // Of two flights that race for one folder, only one creates this file.
    let flight = folder.join(FLIGHT);
    match File::create_new(&flight) {
        Ok(_) => Ok(()),
        Err(cause) if cause.kind() == ErrorKind::AlreadyExists => Err(RecordError::Exists(flight)),
        Err(cause) => Err(unusable(cause)),
    }
}

/// Whether both paths lead to one existing file.
pub fn same_file(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}

/// Writes a whole file atomically: even after a crash, a reader finds the old content or the new.
pub fn replace(file: &Path, content: &[u8]) -> Result<(), RecordError> {
    replace_with(file, |out| out.write_all(content).map_err(RecordError::writing(file)))
}

/// As [`replace`], for content that `write` gives piece by piece.
pub fn replace_with(
    file: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> Result<(), RecordError>,
) -> Result<(), RecordError> {
    let partial = file.with_added_extension("partial");
    let mut out = BufWriter::new(File::create(&partial).map_err(RecordError::writing(file))?);
    let written = write(&mut out).and_then(|()| {
        out.flush().and_then(|()| fs::rename(&partial, file)).map_err(RecordError::writing(file))
    });
    written.inspect_err(|_| _ = fs::remove_file(&partial))
}

/// A file that grows by whole lines. Other processes may append to it too.
pub struct Appender {
    path: PathBuf,
    file: File,
    /// Lines that are not yet on disk.
    pub pending: Vec<u8>,
}

impl Appender {
    pub fn open(path: PathBuf) -> Result<Self, RecordError> {
        let file = File::options().append(true).create(true).open(&path);
        Ok(Self { file: file.map_err(RecordError::writing(&path))?, path, pending: Vec::new() })
    }

    pub fn push_json(&mut self, value: &impl Serialize) {
        serde_json::to_writer(&mut self.pending, value).expect("plain data has a JSON form");
        self.pending.push(b'\n');
    }

    /// A failed write drops its lines, so that a full disk does not fill the memory as well.
    pub fn flush(&mut self) -> Result<(), RecordError> {
        let written = self.file.write_all(&self.pending);
        self.pending.clear();
        written.map_err(RecordError::writing(&self.path))
    }
}

impl Drop for Appender {
    fn drop(&mut self) {
        // A last attempt while unwinding; an orderly end has flushed, and seen any error.
        let _ = self.flush();
    }
}

/// A file's text. An editor may have saved it with a byte-order mark.
pub fn read_text(file: &Path) -> Result<String, RecordError> {
    let bytes = fs::read(file).map_err(RecordError::reading(file))?;
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    Ok(text.into_owned())
}
