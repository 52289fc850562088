//! The `gaswire` command. Its flags are public API; this module is not.

mod check;
mod decode;
mod encode;
mod fuzz;
mod generate;
mod get;
mod instrument;
mod json_objects;
mod list;
mod plot;
mod probe;
mod report;
mod scan;
mod set;
mod sim;
mod vectors;

use std::{
    io::{self, Write},
    process::ExitCode,
};

use clap::{
    Parser, Subcommand,
    builder::{PossibleValue, PossibleValuesParser, TypedValueParser},
};

use crate::{
    print::printable,
    protocols::{self, PROTOCOLS, Protocol},
};

const AFTER_HELP: &str = "\
Examples:
  gaswire check
  gaswire get -p mks-g --address 1 --port /dev/ttyUSB0 flow
  candump -L can0 | gaswire decode -p devicenet
  gaswire encode -p mks-g --address 1 set setpoint 50
  gaswire list -p uii485

Exit status: 0 fine; 1 the thing examined is faulty; 2 the call or the file is unusable.";

/// Decode, encode and check the wire formats of mass flow controllers and pressure gauges.
#[derive(Parser)]
#[command(name = "gaswire", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Get(get::Arguments),
    Set(set::Arguments),
    Scan(scan::Arguments),
    Decode(decode::Arguments),
    Encode(encode::Arguments),
    Check(check::Arguments),
    Fuzz(fuzz::Arguments),
    List(list::Arguments),
    Sim(sim::Arguments),
    Probe(probe::Arguments),
    #[command(subcommand)]
    Vectors(vectors::Command),
    Completions(generate::Completions),
    Man(generate::Man),
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Sender {
    Host,
    Device,
}

impl From<Sender> for crate::Direction {
    fn from(sender: Sender) -> Self {
        match sender {
            Sender::Host => Self::Host,
            Sender::Device => Self::Device,
        }
    }
}

/// How a command that could do its work ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Fine = 0,
    Faulty = 1,
}

const UNUSABLE: u8 = 2;

pub fn main() -> ExitCode {
    let result = match Arguments::parse().command {
        Command::Get(arguments) => arguments.run(),
        Command::Set(arguments) => arguments.run(),
        Command::Scan(arguments) => arguments.run(),
        Command::Decode(arguments) => arguments.run(),
        Command::Encode(arguments) => arguments.run(),
        Command::Check(arguments) => arguments.run(),
        Command::Fuzz(arguments) => arguments.run(),
        Command::List(arguments) => arguments.run(),
        Command::Sim(arguments) => arguments.run(),
        Command::Probe(arguments) => arguments.run(),
        Command::Vectors(arguments) => arguments.run(),
        Command::Completions(arguments) => arguments.run(),
        Command::Man(arguments) => arguments.run(),
    };
    match result {
        Ok(status) => ExitCode::from(status as u8),
        Err(error) if error.downcast_ref().is_some_and(is_closed_pipe) => ExitCode::SUCCESS,
        Err(error) => {
            complain(&format!("{error:#}"));
            ExitCode::from(UNUSABLE)
        }
    }
}

fn has_colour() -> bool {
    anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
}

fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

/// Writes to standard error. Unlike `eprintln!`, it does not panic when that is closed.
fn complain(message: &str) {
    let lines: Vec<_> = message.lines().map(printable).collect();
    _ = writeln!(io::stderr(), "gaswire: {}", lines.join("\n"));
}

/// Parses `-p`, and lets help and completions show the choices.
fn protocol_parser() -> impl TypedValueParser<Value = &'static Protocol> {
    let choices = PROTOCOLS
        .iter()
        .map(|protocol| PossibleValue::new(protocol.name).help(protocol.commands.title));
    PossibleValuesParser::new(choices).try_map(|name| protocols::find(&name))
}
