//! The result of a step that can fail. An error ends the program with its message.

pub type Fallible<T = ()> = Result<T, Box<dyn std::error::Error>>;
