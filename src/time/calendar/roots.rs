//! The table of known option roots (the ticker part of an option's symbol, such as SPXW) and index tickers. It gives
//! the venue (the exchange's location) and the settlement time of each.

use jiff::civil::Time;

use super::venue::{
    CRYPTO, FRANKFURT, HONG_KONG, LONDON, MUMBAI, NEW_YORK, OSAKA, PARIS, SEOUL, SYDNEY, Venue, clock,
};

/// The time of day at which an option's settlement price is fixed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fixing {
    Open,
    At(Time),
    /// Monthly expiries settle at this time, and the others at the close.
    MonthlyAt(Time),
    Close,
}

pub(super) fn find(root: &str) -> Option<(&'static Venue, Fixing)> {
    Some(match root {
        "SPX" | "NDX" | "RUT" | "DJX" | "MNX" | "RUI" | "RVX" | "VIX" | "VIXW" => (&NEW_YORK, Fixing::Open),
        "SPXW" | "SPXPM" | "SPXQ" | "NDXP" | "RUTW" | "RUTQ" | "XSP" | "XND" | "MRUT" | "OEX" | "XEO" => {
            (&NEW_YORK, Fixing::Close)
        }
        "SX5E" | "OESX" | "ESTX50" | "STOXX50E" => (&FRANKFURT, Fixing::At(clock(1200))),
        "DAX" | "ODAX" | "GDAXI" => (&FRANKFURT, Fixing::At(clock(1300))),
        "SMI" | "OSMI" | "SSMI" => (&FRANKFURT, Fixing::Open),
        "UKX" | "FTSE" | "FTSE100" => (&LONDON, Fixing::MonthlyAt(clock(1015))),
        "CAC40" | "PXA" | "FCHI" | "AEX" => (&PARIS, Fixing::At(clock(1600))),
        "NIFTY" | "BANKNIFTY" | "FINNIFTY" | "MIDCPNIFTY" | "SENSEX" | "BANKEX" => (&MUMBAI, Fixing::Close),
        "NKY" | "N225" | "NK225" | "NIKKEI" | "TOPIX" => (&OSAKA, Fixing::Open),
        "HSI" | "HSCEI" => (&HONG_KONG, Fixing::Close),
        "KOSPI" | "KOSPI2" | "KOSPI200" | "K200" => (&SEOUL, Fixing::Close),
        "XJO" | "AS51" => (&SYDNEY, Fixing::Open),
        "BTC" | "ETH" => (&CRYPTO, Fixing::Close),
        _ => return None,
    })
}

impl Venue {
    /// The venue of a known root or ticker, given in capitals.
    pub fn of_root(root: &str) -> Option<&'static Venue> {
        find(root).map(|(venue, _)| venue)
    }
}

/// The index behind an alternative root, such as SPX for SPXW; otherwise the root itself.
pub(crate) fn underlying(root: &str) -> &str {
    match root {
        "SPXW" | "SPXPM" | "SPXQ" => "SPX",
        "NDXP" => "NDX",
        "RUTW" | "RUTQ" => "RUT",
        "VIXW" => "VIX",
        other => other,
    }
}

/// Whether the options of each expiry are in effect on a separate future, as for a volatility index. No cost of carry
/// then links the forwards of different expiries.
pub(crate) fn is_on_futures(root: &str) -> bool {
    matches!(underlying(root), "VIX" | "RVX")
}
