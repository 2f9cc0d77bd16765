//! The `rnm` command. `docs/cli.md` is its manual.

mod arguments;
mod bands;
mod commands;
mod failure;
mod files;
mod listing;
mod market;
mod plot;
mod query;
mod scenario;
mod table;
mod terminal;
mod warnings;
mod workbook;

use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::Parser;

fn main() -> ExitCode {
    let Arguments { command, format } = Arguments::parse();
    let outcome = match command {
        Command::Fit { fitting, market, report } => {
            commands::fit_or_build(&market, Some(&fitting), &report, format)
        }
        Command::Build { market, report } => commands::fit_or_build(&market, None, &report, format),
        Command::Check(market) => commands::check(&market, format),
        Command::Eval(request) => commands::evaluate(&request, format),
        Command::Sample(request) => commands::sample(&request, format),
    };
    match outcome {
        Err(failure) if failure.code != 0 => {
            terminal::note(format_args!("error: {}", failure.message));
            ExitCode::from(failure.code)
        }
        _ => ExitCode::SUCCESS,
    }
}
