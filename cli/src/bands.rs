//! Error bars: confidence bands from computing the same statistics on each surface of an ensemble of perturbed fits.

use rnm::Surface;

use crate::failure::Result;

pub struct Bands {
    pub members: Vec<Surface>,
    pub coverage: f64,
}

impl Bands {
    /// The low and the high end of the band of each statistic. Both are NaN if the statistic is NaN on any surface.
    pub fn of(&self, statistics: impl Fn(&Surface) -> Result<Vec<f64>>) -> Result<[Vec<f64>; 2]> {
        let rows = self.members.iter().map(statistics).collect::<Result<Vec<_>>>()?;
        let band = |column: usize| {
            let values: Vec<f64> = rows.iter().map(|row| row[column]).collect();
            rnm::band(&values, self.coverage)
        };
        let (low, high) = (0..rows.first().map_or(0, Vec::len)).map(band).collect::<rnm::Result<_>>()?;
        Ok([low, high])
    }
}
