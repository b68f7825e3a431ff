//! The simulator, through its public interface.

mod flights;
mod models;
mod run;
mod vehicle;
