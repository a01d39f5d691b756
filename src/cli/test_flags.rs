//! The flags that say how a test's file is read, and which part of it is meant.

use crate::error::{Error, Result};
use crate::formats::reading::Reading;
use crate::session::Session;
use crate::session::document::{parse_list, parse_value};
use crate::session::units::Frequency;
use clap::Args;
use std::collections::BTreeMap;
use toml_edit::{InlineTable, Value};

#[derive(Args)]
pub(super) struct ReadingFlags {
    /// Head a column or a variable, by its name or number, as in "2=tip (g)"; "3=skip" leaves one out
    #[arg(long, value_name = "NAME=HEADING")]
    column: Vec<String>,
    /// Of a record that has no times, in Hz
    #[arg(long, value_name = "HZ")]
    sample_rate: Option<String>,
    /// Of a workbook [default: the first that can be read]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

#[derive(Args)]
pub(super) struct TestFlags {
    /// The frequencies between which the mode lies, in Hz [default: the strongest modes]
    #[arg(long, value_name = "F1,F2")]
    band: Option<String>,
    /// By its name, or its number from 1 as `inspect` lists it [default: the first response]
    #[arg(long, value_name = "N")]
    channel: Option<String>,
    /// The part of a record to look at, in seconds
    #[arg(long, value_name = "T1,T2", allow_hyphen_values = true)]
    window: Option<String>,
    /// The amplitude of the force, in newtons, for a stepped sine or an FRF that gives none
    #[arg(long, value_name = "F")]
    force: Option<String>,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl ReadingFlags {
    fn columns(&self) -> Result<BTreeMap<String, String>> {
        let pair = |text: &String| {
            let (name, heading) = text.split_once('=').ok_or_else(|| {
                Error::input("give a column and its heading, as in \"2=tip (g)\"")
                    .in_file("--column")
            })?;
            Ok((name.trim().to_owned(), heading.trim().to_owned()))
        };
        self.column.iter().map(pair).collect()
    }

    pub fn reading(&self) -> Result<Reading> {
        let rate = |text: &String| {
            let rate = toml::Value::from(text.as_str()).try_into::<Frequency>();
            rate.map(|own| own.0)
                .map_err(|error| Error::input(error.message()).in_file("--sample-rate"))
        };
        Ok(Reading {
            columns: self.columns()?,
            sample_rate: self.sample_rate.as_ref().map(rate).transpose()?,
            sheet: self.sheet.clone(),
            ..Reading::default()
        })
    }
}

impl TestFlags {
    /// Sets these, and `more` flags with their keys, in each of the session's tests.
    pub fn applied(
        &self,
        mut session: Session,
        more: &[(&str, &str, Option<Value>)],
    ) -> Result<Session> {
        let pair = |flag: &str, text: &Option<String>| match text {
            Some(text) if text.split(',').count() != 2 => {
                Err(Error::input("give two numbers with a comma between").in_file(flag))
            }
            text => Ok(text.as_deref().map(parse_list)),
        };
        let columns = InlineTable::from_iter(self.reading.columns()?);
        let own = [
            ("--band", "band", pair("--band", &self.band)?),
            ("--window", "window", pair("--window", &self.window)?),
            ("--channel", "channel", self.channel.as_deref().map(parse_value)),
            ("--force", "force", self.force.as_deref().map(parse_value)),
            ("--column", "columns", (!columns.is_empty()).then(|| columns.into())),
            ("--sample-rate", "sample_rate", self.reading.sample_rate.as_deref().map(parse_value)),
            ("--sheet", "sheet", self.reading.sheet.as_deref().map(Value::from)),
        ];
        for test in 0..session.data.tests.len() {
            for (flag, key, value) in own.iter().chain(more).filter(|(_, _, value)| value.is_some())
            {
                session =
                    session.overridden(flag, &format!("tests.{test}.{key}"), value.clone())?;
            }
        }
        Ok(session)
    }
}
