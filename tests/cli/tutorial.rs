//! The tutorial shows the code of `examples/cds`, which has tests of its own.

use std::fs;
use std::path::Path;

#[test]
fn every_listing_is_in_the_example() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let read = |path: &str| fs::read_to_string(root.join(path)).unwrap();
    let files = [
        "src/lib",
        "src/main",
        "src/sampler",
        "tests/link",
        "tests/sampler",
    ];
    let example = files
        .map(|file| read(&format!("examples/cds/{file}.rs")))
        .concat();
    let page = read("docs/tutorial.md");
    let listings: Vec<_> = page.split("```rust\n").skip(1).collect();
    assert!(listings.len() > 4);
    for listing in listings {
        let (listing, _) = listing.split_once("```").unwrap();
        assert!(example.contains(listing), "the example lacks:\n{listing}");
    }
}
