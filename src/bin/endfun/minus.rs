//! Lets a formula, a number or a file's name start with a minus.
//!
//! The parser of flags takes such a word for a flag, except in `--option=word` and after `--`. So
//! the command line is put into those forms, which change no value.

use std::ffi::{OsStr, OsString};

use clap::{Arg, Command};

/// The same command line, with each option joined to its value and the positional values last.
pub fn shield(mut command: Command, words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut words = words.peekable();
    let (mut shielded, mut positional) = (Vec::from_iter(words.next()), Vec::new());
    while let Some(mut word) = words.next() {
        if command.has_subcommands() {
            if let Some(named) = command.find_subcommand(&word) {
                // Building only this one saves a tenth of a short run.
                command = named.clone();
                command.build();
            }
            shielded.push(word);
        } else if word == "--" {
            positional.extend(words.by_ref());
        } else if is_flag(&command, &word) {
            let wants_value =
                command.get_arguments().any(|option| takes_value(option) && names(&word, option));
            if let Some(value) = words.next_if(|next| wants_value && !is_bare_flag(&command, next))
            {
                word.push("=");
                word.push(value);
            }
            shielded.push(word);
        } else {
            positional.push(word);
        }
    }
    if !positional.is_empty() {
        shielded.push("--".into());
    }
    [shielded, positional].concat()
}

fn takes_value(option: &Arg) -> bool {
    option.get_action().takes_values()
}

/// Whether the word is the option's short or long name, with nothing after it.
fn names(word: &OsStr, option: &Arg) -> bool {
    let short = option.get_short().map(|letter| format!("-{letter}"));
    let long = option.get_long().map(|name| format!("--{name}"));
    short.into_iter().chain(long).any(|name| word == name.as_str())
}

/// Whether the word is a flag even where a value is due. One with two minuses may be misspelt.
fn is_bare_flag(command: &Command, word: &OsStr) -> bool {
    word.as_encoded_bytes().starts_with(b"--")
        || command.get_arguments().any(|option| names(word, option))
}

/// The same where no value is due, so that a short option may have its own attached: `-op.json`.
fn is_flag(command: &Command, word: &OsStr) -> bool {
    let options = command.get_arguments().filter(|option| takes_value(option));
    let mut shorts = options.filter_map(Arg::get_short).map(|letter| format!("-{letter}"));
    is_bare_flag(command, word)
        || shorts.any(|short| word.as_encoded_bytes().starts_with(short.as_bytes()))
}
