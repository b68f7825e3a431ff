"""The parts of scripts/interface, which holds the crates to their released interface."""
