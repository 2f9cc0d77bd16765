//! Edits saved surfaces so that their length and checksum stay valid, and checks whatever then loads.

use rnm::{Error, Marginal, Surface};

/// Makes the length and the checksum match the rest.
pub fn with_valid_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    let size = bytes.len();
    if size >= 24 {
        bytes[12..20].copy_from_slice(&(size as u64).to_le_bytes());
        let checksum = crc32fast::hash(&bytes[..size - 4]);
        bytes[size - 4..].copy_from_slice(&checksum.to_le_bytes());
    }
    bytes
}

/// Bytes of version 1 as version 2, with a tag and contents for each section.
pub fn with_sections(version_1: &[u8], sections: &[(u32, &[u8])]) -> Vec<u8> {
    let mut bytes = version_1[..version_1.len() - 4].to_vec();
    bytes[8] = 2;
    bytes.extend((sections.len() as u64).to_le_bytes());
    for &(tag, contents) in sections {
        bytes.extend([&tag.to_le_bytes()[..], &(contents.len() as u64).to_le_bytes(), contents].concat());
    }
    bytes.extend([0; 4]);
    with_valid_checksum(bytes)
}

/// All that a surface reports, with curves and draws at, between and before its maturities.
pub fn results(surface: &Surface) -> String {
    let curves = |marginal: Marginal| {
        let mut draws = [0.0; 8];
        marginal.sample(1, 2, &mut draws);
        let values = [Marginal::pdf, Marginal::cdf, Marginal::call, Marginal::put, Marginal::implied_vol]
            .map(|curve| [0.1, 0.9, 1.0, 1.1, 5.0].map(|x| curve(&marginal, x * marginal.forward())));
        (marginal.forward(), marginal.discount(), draws, values)
    };
    let times = surface
        .maturities()
        .iter()
        .flat_map(|&maturity| [0.7 * maturity, maturity])
        .chain([surface.horizon()]);
    let marginals: Vec<_> = times.map(|time| surface.marginal(time).map(curves)).collect();
    let report = (surface.quote_fits(), surface.maturity_fits(), surface.warnings());
    format!("{:?}", (surface.certificate(), report, marginals))
}

/// The bytes are refused, or give a certified surface that can be evaluated and saves as the same bytes. Those of
/// version 1 gain an empty list of sections.
pub fn check(bytes: &[u8]) {
    match Surface::load(bytes) {
        Ok(surface) => {
            let expected = if bytes[8] == 1 { with_sections(bytes, &[]) } else { bytes.to_vec() };
            assert!(results(&surface).contains("holds: true") && surface.save() == expected);
        }
        Err(error) => assert!(matches!(error, Error::InvalidArgument(_)), "{error:?}"),
    }
}
