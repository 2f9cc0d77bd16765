//! Detects the decimal mark, once for the whole file.

use super::column::Column;
use super::names::Field;
use super::number::Numbers;
use super::sheet::Sheet;
use crate::error::{Cause, Detailed, message};
use crate::input::options::hints::DecimalMark;
use crate::input::options::table::DECIMAL;

pub(crate) fn detect(sheet: &Sheet, given: Option<DecimalMark>) -> Detailed<Numbers> {
    if let Some(mark) = given.or(sheet.cells.has_numbers.then_some(DecimalMark::Point)) {
        return Ok(Numbers(mark));
    }
    use Field::{Days, Delta, Discount, Expiry, Forward, Maturity, Moneyness, Strike};
    let fields = sheet.header.among([Strike, Moneyness, Delta, Forward, Discount, Days]);
    let columns: Vec<&Column> = fields
        .chain(sheet.header.values())
        .chain(sheet.header.delta_values())
        .chain(sheet.header.among([Maturity, Expiry]))
        .collect();
    let mut ambiguity = None;
    for (row, column) in sheet.rows().flat_map(|row| columns.iter().map(move |&column| (row, column))) {
        let text = row.get(column);
        if !text.contains(['.', ',']) {
            continue;
        }
        match (Numbers(DecimalMark::Point).parse(text), Numbers(DecimalMark::Comma).parse(text)) {
            (Some(_), None) => return Ok(Numbers(DecimalMark::Point)),
            (None, Some(_)) => return Ok(Numbers(DecimalMark::Comma)),
            // In a comma-separated file, a point is a decimal point.
            (Some(one), Some(other))
                if ambiguity.is_none()
                    && one != other
                    && (sheet.cells.separator != Some(b',') || text.contains(',')) =>
            {
                let why =
                    message!("that is {one} with ", DECIMAL, " point, and {other} with ", DECIMAL, " comma");
                ambiguity = Some(row.refuse(Cause::Ambiguous, column, why));
            }
            _ => {}
        }
    }
    ambiguity.map_or(Ok(Numbers(DecimalMark::Point)), Err)
}
