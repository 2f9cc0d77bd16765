//! Prints how far built densities are from the true ones, on 1,000 random surfaces of each smooth family.
//!
//!     cargo run --release --example shape

#[path = "../tests/support/mod.rs"]
mod support;

use support::{families, shape};

fn main() {
    println!(
        "| family | marginals | L1 distance | spikes | holes | false infinite variance | atoms | pieces |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for (name, family) in families::SMOOTH {
        let shape = shape::measure(family, 1000);
        let percent = |count: usize| format!("{:.2}%", 100.0 * count as f64 / shape.marginals as f64);
        let faults = [shape.spikes, shape.holes, shape.false_infinite_variance, shape.atoms].map(percent);
        println!(
            "| {name} | {} | {:.4} | {} | {:.0} |",
            shape.marginals,
            shape.distance,
            faults.join(" | "),
            shape.pieces
        );
    }
}
