//! `docs/limits.md` gives the figures of `src/limits.rs`.

const PAGE: &str = include_str!("../../../docs/limits.md");
const SOURCE: &str = include_str!("../../../src/limits.rs");
const KIB: u64 = 1024;
const MIB: u64 = 1024 * KIB;

/// Evaluates a constant that is a product of numbers and other constants.
fn value_of(name: &str) -> u64 {
    let (_, rest) = SOURCE.split_once(&format!("const {name}: ")).expect(name);
    let (_, rest) = rest.split_once('=').unwrap();
    let (product, _) = rest.split_once(';').unwrap();
    let factor = |word: &str| word.replace('_', "").parse().unwrap_or_else(|_| value_of(word));
    product.split('*').map(str::trim).map(factor).product()
}

/// The constant's figure as the page must spell it, without commas.
fn figure_of(name: &str) -> String {
    let value = value_of(name);
    if !name.ends_with("_BYTES") {
        value.to_string()
    } else if value.is_multiple_of(MIB) {
        format!("{} MiB", value / MIB)
    } else if value.is_multiple_of(KIB) {
        format!("{} KiB", value / KIB)
    } else {
        format!("{value} bytes")
    }
}

#[test]
fn each_row_of_the_limits_page_has_the_figures_of_its_constants() {
    let mut checked = 0;
    for row in PAGE.lines() {
        let cells: Vec<&str> = row.split(" | ").collect();
        let [_what, limit, _past_it, constants] = cells[..] else { continue };
        if ["limit", "---"].contains(&limit) {
            continue;
        }
        assert!(constants.contains('`'), "no constant is named in {row}");
        let words = format!(" {} ", limit.replace([',', '.'], ""));
        for name in constants.split('`').skip(1).step_by(2) {
            let figure = figure_of(name);
            assert!(words.contains(&format!(" {figure} ")), "{name} is {figure}, unlike in {row}");
            checked += 1;
        }
    }
    assert!(checked > 0);
}
