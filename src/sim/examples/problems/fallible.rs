//! The result of a step that can fail. An error ends the program with its message.

use std::error::Error;

pub type Fallible<T> = Result<T, Box<dyn Error + Send + Sync>>;
