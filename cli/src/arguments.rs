//! The commands and flags. Flags that are options of the library's reader are passed on as strings, and it checks them.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::table::Format;

const EXIT_CODES: &str = "Exit codes: 0 success; 1 output could not be written; 2 bad input; 3 arbitrage; 4 a limit; 5 no convergence";

/// Arbitrage-free risk-neutral distributions from option prices
#[derive(Parser)]
#[command(name = "rnm", version, after_help = EXIT_CODES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// How to print the result. Notes go to standard error
    #[arg(long, global = true, default_value = "table", display_order = 0)]
    pub format: Format,
}

#[derive(Subcommand)]
pub enum Command {
    /// Fit smooth distributions to a chain of quotes, and print a row for each maturity
    Fit {
        #[command(flatten)]
        fitting: Fitting,
        #[command(flatten)]
        market: Market,
        #[command(flatten)]
        report: Report,
    },
    /// Like fit, but pass through every price, and refuse arbitrage
    Build {
        #[command(flatten)]
        market: Market,
        #[command(flatten)]
        report: Report,
    },
    /// List the arbitrage that makes a build fail
    Check(Market),
    /// Evaluate a saved surface. Without strikes, levels or deltas, print a row for each maturity
    Eval(Evaluation),
    /// Draw prices from a saved surface at one maturity, or martingale paths at several
    Sample(Sampling),
}

#[derive(Args)]
pub struct Fitting {
    /// Multiplies the penalty on roughness; try factors of 10
    #[arg(long, default_value_t = 1.0)]
    pub smoothness: f64,
    /// The number of randomly perturbed refits used for --bands
    #[arg(long, default_value_t = 100, requires = "bands", value_parser = clap::value_parser!(u32).range(2..))]
    pub members: u32,
    /// The random seed of the refits used for --bands
    #[arg(long, default_value_t = 1, requires = "bands")]
    pub seed: u64,
}

/// The output flags shared by fit, build and eval.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Report {
    /// Add a confidence band with this coverage to each result, and shade it in the plot. For fit only [default: 90%]
    #[arg(long, value_name = "COVERAGE", num_args = 0..=1, require_equals = true, default_missing_value = "0.9", value_parser = coverage)]
    pub bands: Option<f64>,
    /// Draw quantiles and vols over time, then densities and smiles: at --maturity, or at up to 8 quoted ones
    #[arg(long, value_name = "OUT.svg", value_parser = plot_file)]
    pub plot: Option<PathBuf>,
    /// Save the surface, for eval, sample and the library
    #[arg(long, value_name = "OUT.rnm", value_parser = output_file)]
    pub save: Option<PathBuf>,
    /// Print the events with their implied moves, or the warnings with their severities, in place of the maturities
    #[arg(long, value_name = "WHAT", conflicts_with_all = ["strike", "level", "delta", "bands"])]
    pub list: Option<Listing>,
    #[command(flatten)]
    pub query: Query,
    #[command(flatten)]
    pub moves: Moves,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Listing {
    Events,
    Warnings,
}

#[derive(Args)]
#[command(next_help_heading = "Scenario (applied before any output)")]
pub struct Moves {
    /// Move the spot by this fraction, such as -5% or -0.05
    #[arg(long, value_name = "FRACTION", allow_hyphen_values = true, value_parser = rate)]
    pub move_spot: Option<f64>,
    /// The skew-stickiness ratio, for moves of the forwards and --greeks: 0 is sticky moneyness, and 1 sticky strike
    #[arg(long, value_name = "RATIO", default_value_t = 0.0, allow_negative_numbers = true, value_parser = finite)]
    pub ssr: f64,
    /// Add to all vols, such as 1% for a point, or to those from each maturity on, such as 6M:1%,2027-01-15:0
    #[arg(long, value_name = "[WHEN:]SHIFT", value_delimiter = ',', allow_hyphen_values = true, value_parser = vol_shift)]
    pub move_vol: Vec<(String, f64)>,
    /// Add to the rate at all maturities, such as -0.25%
    #[arg(long, value_name = "SHIFT", allow_hyphen_values = true, value_parser = rate)]
    pub move_rate: Option<f64>,
    /// Add to the dividend yield at all maturities
    #[arg(long, value_name = "SHIFT", allow_hyphen_values = true, value_parser = rate)]
    pub move_yield: Option<f64>,
    /// Let time pass: years, a tenor such as 1W, or up to a date. Each expiry keeps its vols, and expired ones are
    /// dropped
    #[arg(long, value_name = "WHEN", allow_negative_numbers = true)]
    pub roll: Option<String>,
}

#[derive(Args)]
pub struct Deltas {
    /// The delta convention: any of spot, premium-adjusted, delta-neutral and broker, separated by commas [default:
    /// forward]
    #[arg(long, value_name = "WORDS")]
    pub delta_convention: Option<String>,
}

#[derive(Args)]
pub struct Market {
    /// An option chain as text, JSON or xlsx, optionally gzipped; - for standard input
    pub file: PathBuf,
    /// The price of the underlying. With --rate it fixes the forwards of European options [default: the file's]
    #[arg(long)]
    pub spot: Option<String>,
    /// The continuously compounded rate, such as 0.03 or 3%, or a curve of zero rates, such as 1M:5.3%,1Y:4.9%
    /// [default: from put-call parity]
    #[arg(long, allow_hyphen_values = true)]
    pub rate: Option<String>,
    /// The flat, continuously compounded dividend yield, which with the spot and --rate fixes the forwards
    #[arg(long, requires = "rate", allow_hyphen_values = true, value_name = "RATE")]
    pub dividend_yield: Option<String>,
    /// Cash dividends by ex-date or years, separated by commas, such as 2026-03-20:1.5,2026-06-18:1.5 or 0.25:1.5
    #[arg(long, value_name = "WHEN:CASH")]
    pub dividends: Vec<String>,
    /// When the options can be exercised [default: inferred from the file, or else european]
    #[arg(long, ignore_case = true, value_parser = ["european", "american"])]
    pub exercise: Option<String>,
    #[command(flatten)]
    pub deltas: Deltas,
    #[command(flatten)]
    pub hints: Hints,
    #[command(flatten)]
    pub timing: Timing,
}

/// The flags that supply what a file omits or leaves ambiguous.
#[derive(Args)]
#[command(next_help_heading = "Reading the file")]
pub struct Hints {
    /// The valuation time, such as 2026-01-30 or "2026-01-30 14:03 ET" [default zone: the venue's; time: its close]
    #[arg(long, value_name = "TIME")]
    pub as_of: Option<String>,
    /// The expiry, if the file gives none: a date, a tenor such as 3M, or years
    #[arg(long, value_name = "WHEN")]
    pub expiry: Option<String>,
    /// Whether the options are calls or puts, if the file does not say
    #[arg(long, ignore_case = true, value_parser = ["call", "put"])]
    pub kind: Option<String>,
    /// Read only the options on this underlying or with this root, such as SPX or SPXW
    #[arg(long)]
    pub root: Option<String>,
    /// The market whose trading hours and holidays apply, such as new-york, mumbai or crypto [default: the root's, or
    /// else new-york]
    #[arg(long)]
    pub venue: Option<String>,
    /// Each maturity has an underlying of its own, as options on futures do
    #[arg(long)]
    pub no_calendar_order: bool,
    /// Which quotes to read: bid-ask, bid-ask-vol, price, vol or last, or several in order of preference [default: the
    /// best that the file has]
    #[arg(long)]
    pub quotes: Option<String>,
    /// Whether prices are in units of the underlying, or in the currency of the strikes [default: inferred from the
    /// file]
    #[arg(long, value_parser = ["coin", "currency"])]
    pub premiums: Option<String>,
    /// How to read a date such as 03/04/2026
    #[arg(long, value_parser = ["dmy", "mdy"])]
    pub date_order: Option<String>,
    /// The decimal mark
    #[arg(long, value_parser = ["point", "comma"])]
    pub decimal: Option<String>,
    /// The unit of maturities that are plain numbers
    #[arg(long, value_parser = ["years", "months", "weeks", "days"])]
    pub maturity_unit: Option<String>,
    /// The unit of vols without a percent sign
    #[arg(long, value_parser = ["fraction", "percent"])]
    pub vol_unit: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Between and past the expiries")]
pub struct Timing {
    /// Extend the surface this far, in years, as a tenor or to a date [default: the last expiry]
    #[arg(long, value_name = "WHEN")]
    pub horizon: Option<String>,
    /// Let variance accrue more slowly at weekends and on the venue's holidays
    #[arg(long)]
    pub trading_days: bool,
    /// The variance of a weekend day or holiday, relative to a trading day. Implies --trading-days [default: 0.2]
    #[arg(long, value_name = "WEIGHT", allow_negative_numbers = true)]
    pub weekend_weight: Option<String>,
    /// Extra holidays, weighted like weekends, separated by commas. Implies --trading-days
    #[arg(long, value_name = "DATE")]
    pub holidays: Vec<String>,
    /// Days such as earnings, each up to its date's close, separated by commas. The variance of 2026-02-05 is inferred
    /// from the quotes; that of 2026-02-05:8 is 8 times the usual
    #[arg(long, value_name = "DATE[:WEIGHT]")]
    pub events: Vec<String>,
}

#[derive(Args)]
pub struct Evaluation {
    /// A file from --save; - for standard input
    pub surface: PathBuf,
    #[command(flatten)]
    pub deltas: Deltas,
    #[command(flatten)]
    pub report: Report,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Payoff {
    Call,
    Put,
    DigitalCall,
    DigitalPut,
}

#[derive(Args)]
pub struct Query {
    /// Comma-separated maturities: years, tenors such as 3M, or dates [default: the quoted ones]
    #[arg(short = 't', long, value_name = "WHEN", value_delimiter = ',')]
    pub maturity: Vec<String>,
    /// Print the density, probabilities, prices and vol at these strikes
    #[arg(short = 'k', long, value_delimiter = ',', value_parser = finite)]
    pub strike: Vec<f64>,
    /// Print the quantile and the expected shortfalls at these probabilities
    #[arg(long, value_delimiter = ',', conflicts_with = "strike", value_parser = level)]
    pub level: Vec<f64>,
    /// Print the strike and vol at these deltas: 0.25 is a call's, -0.25 a put's, and 0 is at the money
    #[arg(long, value_delimiter = ',', conflicts_with_all = ["strike", "level", "greeks", "american", "local_vol"], allow_hyphen_values = true, value_parser = delta)]
    pub delta: Vec<f64>,
    /// At the strikes, print the price, delta, gamma, vega and theta of this payoff instead. A call or a put
    /// has the exercise style of the quotes
    #[arg(long, value_name = "PAYOFF", requires = "strike", conflicts_with_all = ["level", "local_vol"])]
    pub greeks: Option<Payoff>,
    /// Print American prices at the strikes too, or make --greeks American [default: if the quotes were American]
    #[arg(long, requires = "strike")]
    pub american: bool,
    /// Make --greeks European, even if the quotes were American
    #[arg(long, requires = "greeks", conflicts_with = "american")]
    pub european: bool,
    /// Print Dupire's local vol too, with each strike as the price of the underlying
    #[arg(long, requires = "strike")]
    pub local_vol: bool,
}

#[derive(Args)]
pub struct Sampling {
    /// A file from --save; - for standard input
    pub surface: PathBuf,
    /// A maturity in years, as a tenor or as a date, or several increasing ones separated by commas
    #[arg(short = 't', long, value_name = "WHEN", value_delimiter = ',', required = true)]
    pub maturity: Vec<String>,
    /// The number of draws or paths
    #[arg(short = 'n', long, default_value_t = 10)]
    pub count: u64,
    /// The random seed
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
    /// How many draws or paths to skip at the start of the random stream
    #[arg(long, default_value_t = 0)]
    pub offset: u64,
    #[command(flatten)]
    pub moves: Moves,
}

fn rate(text: &str) -> Result<f64, &'static str> {
    match text.strip_suffix('%') {
        Some(percent) => format!("{percent}e-2").parse().ok(),
        None => text.parse().ok().filter(|rate: &f64| rate.abs() < 1.0),
    }
    .ok_or("write three percent as 0.03 or 3%")
}

fn vol_shift(text: &str) -> Result<(String, f64), &'static str> {
    let (when, shift) = text.rsplit_once(':').unwrap_or(("0", text));
    Ok((when.to_owned(), rate(shift)?))
}

fn delta(text: &str) -> Result<f64, &'static str> {
    rate(text).ok().filter(|delta| delta.abs() < 1.0).ok_or("write a put's delta of 25 as -0.25 or -25%")
}

fn coverage(text: &str) -> Result<f64, &'static str> {
    rate(text)
        .ok()
        .filter(|&probability| 0.0 < probability && probability < 1.0)
        .ok_or("write ninety percent as 0.9 or 90%")
}

fn output_file(text: &str) -> Result<PathBuf, &'static str> {
    if text == "-" { Err("standard output is used for the table; give a file name") } else { Ok(text.into()) }
}

fn plot_file(text: &str) -> Result<PathBuf, &'static str> {
    let is_other =
        [".png", ".pdf", ".jpg", ".jpeg"].iter().any(|end| text.to_ascii_lowercase().ends_with(end));
    if is_other { Err("the plot is SVG; use a file name that ends in .svg") } else { output_file(text) }
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("a finite number is needed")
}

fn level(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|level| (0.0..=1.0).contains(level)).ok_or("a probability from 0 to 1 is needed")
}
