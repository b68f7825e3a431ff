//! Compiles the onboard loop, so that the simulator flies the file that users flash.

fn main() {
    println!("cargo::rerun-if-changed=firmware/sidestep_loop.c");
    println!("cargo::rerun-if-changed=firmware/sidestep_loop.h");
    cc::Build::new()
        .file("firmware/sidestep_loop.c")
        .std("c11")
        .opt_level(2)
        // Fused operations would make a seed fly differently from one processor to the next.
        .flag_if_supported("-ffp-contract=off")
        .compile("sidestep_loop");
}
