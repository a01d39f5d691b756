//! `extract`: the backbones or the modes of a test.

use crate::cli::command::{Passed, Runnable};
use crate::cli::console::Console;
use crate::cli::flags::Common;
use crate::cli::opening;
use crate::cli::test_flags::TestFlags;
use crate::error::{Error, Result};
use crate::present::outcome::Outcome;
use crate::present::views::test::extraction;
use crate::session::Session;
use crate::study::extraction::EXTRACTIONS;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    /// A ring-down, stepped sines or FRFs; or a session or a run with tests
    file: PathBuf,
    #[command(flatten)]
    test: TestFlags,
}

impl Runnable for Arguments {
    fn run(&self, common: &Common) -> Result<Passed> {
        let is_session = self.file.is_dir()
            || self.file.extension().is_some_and(|own| own.eq_ignore_ascii_case("toml"));
        let (session, run) = if is_session || common.stored {
            opening::source(Some(&self.file), common)?
        } else {
            (Session::of_test(&self.file)?, None)
        };
        let session = self.test.applied(opening::with_common_flags(session, common)?, &[])?;
        let study = opening::study_of(session, run, common)?;
        let tests = &study.session.data.tests;
        let console = Console::new(common);
        let results =
            (EXTRACTIONS.jobs)(&study).into_iter().map(|job| study.run(&job, &console.progress));
        let all: Vec<_> = results.collect::<Result<_>>()?;
        let first = all.first().ok_or_else(|| study.no_tests())?;
        let mut outcome = Outcome {
            document: extraction::to_json(&all),
            exported: Some(extraction::table(first)),
            attachments: extraction::attachments(first),
            ..Outcome::default()
        };
        // The table itself is the result here.
        outcome.attachments.retain(|(ending, _)| !ending.ends_with(".csv"));
        for (own, table) in all.iter().zip(tests) {
            let named = |text: &String| {
                if all.len() > 1 { format!("{}: {text}", own.file) } else { text.clone() }
            };
            own.notes.iter().for_each(|note| console.note("note", &named(note)));
            outcome.warnings.extend(own.warnings(usize::MAX).map(named));
            outcome.panels.extend(extraction::panels(own, table.band_hz()));
        }
        if let ([only], Some(failure)) = (&all[..], &first.failure) {
            only.warnings.iter().for_each(|warning| console.note("warning", warning));
            return Err(Error::analysis(failure).in_file(&tests[0].file));
        }
        outcome.warnings.extend(study.log.iter().flat_map(|log| log.caveats()));
        console.show(outcome, &study)?;
        Ok(all.iter().all(|own| own.failure.is_none()))
    }
}
