//! Tests of the parts of `maths`. They are kept apart from it, since it is compiled twice.

mod barrier;
mod envelope;
mod fade;
mod margin;
mod noise;
mod program;
mod rotation;
mod series;
