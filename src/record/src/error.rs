//! What can go wrong with a record.

use std::io;
use std::path::{Path, PathBuf};

use sidestep_scenario::ScenarioError;

/// Why a record could not be written or opened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RecordError {
    /// The folder holds another flight's record.
    #[error("{} holds a record already: choose another folder, or replace it with --force", .0.display())]
    Taken(PathBuf),
    /// Writing would overwrite a file that is no part of a record.
    #[error("{} exists already, and would be overwritten: choose another place", .0.display())]
    Exists(PathBuf),
    /// The folder cannot be made or written to. Nothing has flown.
    #[error("cannot start a record in {}: {cause}", folder.display())]
    Unusable {
        /// The record's folder.
        folder: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The folder holds no record.
    #[error("{} is not a flight record: neither it nor a folder in it has a record.json", .0.display())]
    NotARecord(PathBuf),
    /// What was named is a file of a record, or a folder of records of separate flights.
    #[error("{} is not a record's folder: did you mean {}?", given.display(), record.display())]
    BesideARecord {
        /// What was named.
        given: PathBuf,
        /// A record in it, or round it.
        record: PathBuf,
    },
    /// A later Sidestep wrote the record.
    #[error("{} is of version {found}, and this Sidestep reads up to version {}: update it", file.display(), crate::VERSION)]
    TooNew {
        /// The file that states the version.
        file: PathBuf,
        /// That version.
        found: u32,
    },
    /// A file is not as Sidestep wrote it.
    #[error("{}:{line}: {cause}", file.display())]
    Damaged {
        /// The file.
        file: PathBuf,
        /// From 1.
        line: usize,
        /// What is wrong there.
        cause: String,
    },
    /// A log of true states does not belong to the record.
    #[error("{} does not cover this flight: give the log of the virtual Crazyflie that flew it", .0.display())]
    ForeignTruth(PathBuf),
    /// The record's own scenario no longer loads.
    #[error(transparent)]
    Scenario(#[from] Box<ScenarioError>),
    /// A file cannot be read.
    #[error("cannot read {}: {cause}", file.display())]
    Read {
        /// The file.
        file: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A file cannot be written.
    #[error("cannot write {}: {cause}", file.display())]
    Write {
        /// The file.
        file: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
}

impl RecordError {
    /// Whether the input is at fault (exit code 2), and not the machine.
    pub fn is_refusal(&self) -> bool {
        !matches!(self, Self::Write { .. })
    }

    pub(crate) fn reading(file: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Read { file: file.to_owned(), cause }
    }

    pub(crate) fn writing(file: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Write { file: file.to_owned(), cause }
    }

    pub(crate) fn damaged(file: &Path, line: usize, cause: impl ToString) -> Self {
        Self::Damaged { file: file.to_owned(), line, cause: cause.to_string() }
    }
}
