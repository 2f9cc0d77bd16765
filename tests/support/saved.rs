//! Edits to saved surfaces that get past the envelope, and what must hold of anything that loads.

use rnm::{Error, Marginal, Surface};

/// Makes the length and the checksum match the rest.
pub fn resealed(mut bytes: Vec<u8>) -> Vec<u8> {
    let size = bytes.len();
    if size >= 24 {
        bytes[12..20].copy_from_slice(&(size as u64).to_le_bytes());
        let checksum = crc32fast::hash(&bytes[..size - 4]);
        bytes[size - 4..].copy_from_slice(&checksum.to_le_bytes());
    }
    bytes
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
    let times = surface.maturities().iter().flat_map(|&maturity| [0.7 * maturity, maturity]);
    let marginals: Vec<_> = times.map(|time| surface.marginal(time).map(curves)).collect();
    format!("{:?}", (surface.certificate(), surface.quote_fits(), surface.maturity_fits(), marginals))
}

/// The bytes are refused, or give a certified surface that can be evaluated and saves as the same bytes.
pub fn check(bytes: &[u8]) {
    match Surface::load(bytes) {
        Ok(surface) => assert!(results(&surface).contains("holds: true") && surface.save() == bytes),
        Err(error) => assert!(matches!(error, Error::InvalidArgument(_)), "{error:?}"),
    }
}
