//! Opening, saving and exporting, and the questions that keep them from losing anything.

use super::{App, Request};
use crate::atomic;
use crate::error::{Error, Result};
use crate::laws::trust;
use crate::present::export;
use crate::study::Reuse;
use crate::tui::dialog::{Prompt, Purpose, Question};
use crate::tui::page::{Pick, Selection};
use crate::tui::scheduler::Status;
use crate::tui::tabs;
use crate::tui::workspace::{Disk, Step, Workspace};
use crossterm::event::KeyCode;
use std::path::{Path, PathBuf};

impl App {
    pub(super) fn prompt_to_export(&mut self) -> Result<()> {
        let panel = match self.page.panels.first() {
            Some(panel) if self.scheduler.is_done() && !self.page.fields.is_empty() => panel,
            _ => {
                return Err(Error::input(
                    "only a fresh result is exported; wait for it, or run it with r",
                ));
            }
        };
        let tab = tabs::ALL[self.tab].name;
        let view = &self.page.fields[0].value;
        let name = format!("{tab}-{view}").to_lowercase().replace(' ', "-");
        let endings = export::endings(panel, &self.page.attachments).join(", ");
        let hint = format!("End the name in one of {endings}, or in none to write them all.");
        self.dialog = Some(Prompt::dialog("export to", &name, hint, Purpose::Export));
        Ok(())
    }

    pub(super) fn export_to(&mut self, path: &Path) -> Result<()> {
        let Some(mut panel) = self.page.panels.first().cloned() else { return Ok(()) };
        if self.scheduler.status() == Status::Older {
            panel.mark_as_older();
        }
        let files = export::files(&panel, &self.page.attachments, path)?;
        let inputs = self.workspace.study.protected_from(files.iter().map(|(path, _)| path));
        for (path, _) in &files {
            atomic::refuse_input(path, &inputs)?;
        }
        if files.iter().any(|(path, _)| path.exists()) {
            self.ask(Question::OverwriteExport(files));
            return Ok(());
        }
        self.write_export(&files)
    }

    fn write_export(&mut self, files: &[(PathBuf, String)]) -> Result<()> {
        self.workspace.study.export(files)?;
        let names: Vec<String> = files.iter().map(|(path, _)| path.display().to_string()).collect();
        self.say(format!("wrote {}", names.join(", ")));
        Ok(())
    }

    pub(super) fn prompt_to_open(&mut self) {
        let hint = if self.workspace.is_dirty() {
            "The unsaved edits here come back when this session is opened again."
        } else {
            "A session, a Nastran deck or the folder of a run; or a file from a test, which joins this session."
        };
        self.dialog = Some(Prompt::dialog("open", "", hint, Purpose::Open));
    }

    /// Pinned curves stay, so that two sessions can be compared.
    pub(super) fn open(&mut self, path: &Path) -> Result<()> {
        let options = self.workspace.options.clone();
        let drafts = self.workspace.drafts.clone();
        let is_stored_only = options.reuse == Reuse::StoredOnly;
        let (session, run) = crate::study::run::open_or_take_test(Some(path), is_stored_only)?;
        let is_test = session.path.is_none() && !session.data.has_structure();
        if is_test && !self.workspace.session().is_untouched_example() {
            return self.add_test(path);
        }
        let text = session.text.clone();
        self.workspace = Workspace::open(session, &text, run, options, drafts)?;
        self.scheduler.clear();
        let pinned = std::mem::take(&mut self.selection.pinned);
        self.selection = Selection { pinned, ..Selection::default() };
        self.tab = super::first_tab(&self.workspace).unwrap_or(self.tab);
        Ok(())
    }

    /// A file that holds only modes goes to the calibration instead.
    fn add_test(&mut self, path: &Path) -> Result<()> {
        let before = self.workspace.session().clone();
        self.workspace.edit(before.with_test(path)?)?;
        let study = &self.workspace.study;
        if study
            .imports
            .tests
            .last()
            .is_some_and(|file| !file.modes.is_empty() && file.frfs.is_empty())
        {
            self.workspace.step_history(Step::Undo)?;
            self.workspace.edit(before.with_measured_file(path)?)?;
            self.tab = tabs::CALIBRATION;
        } else {
            let tests = &study.session.data.tests;
            let label = tests.last().map(|test| tabs::test::label(tests.len(), test.name()));
            self.selection.picks.extend(label.map(|label| (Pick::Test, label)));
            self.selection.picks.remove(&Pick::View(tabs::TEST));
            self.tab = tabs::TEST;
        }
        self.say("the file is in the session; s saves that and u undoes it");
        Ok(())
    }

    /// A session that has no file yet needs a name first.
    pub(super) fn save_or_prompt(&mut self) -> Result<()> {
        match self.workspace.session().path.clone() {
            Some(path) => self.save_unless_overwriting(path)?,
            None => self.prompt_to_save(),
        }
        Ok(())
    }

    pub(super) fn prompt_to_save(&mut self) {
        let name = Path::new(&self.workspace.session().name).with_extension("toml");
        self.dialog = Some(Prompt::dialog("save as", &name.to_string_lossy(), "", Purpose::SaveAs));
    }

    pub(super) fn save_unless_overwriting(&mut self, path: PathBuf) -> Result<()> {
        self.workspace.refuse_to_save_over(&path)?;
        if self.workspace.would_overwrite(&path) {
            self.ask(Question::OverwriteSession(path));
            return Ok(());
        }
        self.save(&path)
    }

    fn save(&mut self, path: &Path) -> Result<()> {
        self.workspace.save(path)?;
        self.say(format!("saved {}", path.display()));
        Ok(())
    }

    pub fn files_changed(&mut self) {
        let laws_before = self.law_fingerprints();
        let outcome = self.workspace.look_at_disk();
        match self.ok_or_report(outcome) {
            Some(Disk::Reloaded) => {
                self.say("the session's file changed and was read again; u undoes that")
            }
            Some(Disk::Conflict) => self.ask(Question::Conflict),
            Some(Disk::Unchanged) => {
                let has_new_laws = self.law_fingerprints() != laws_before;
                if has_new_laws && self.workspace.plugin_faults.is_empty() {
                    self.say("a plugin changed and was loaded again");
                }
            }
            None => {}
        }
    }

    fn law_fingerprints(&self) -> Vec<String> {
        let laws = self.workspace.study.registry.laws();
        laws.iter().map(|law| law.fingerprint.clone()).collect()
    }

    pub(super) fn answer(&mut self, question: Question, key: KeyCode) -> Result<Request> {
        let is_yes = match key {
            KeyCode::Char('y' | 'Y') => true,
            KeyCode::Esc if matches!(question, Question::Quit) => return Ok(Request::Stay),
            KeyCode::Char('n' | 'N') | KeyCode::Esc => false,
            _ => {
                self.ask(question);
                return Ok(Request::Stay);
            }
        };
        match question {
            Question::Quit if is_yes => {
                self.save_or_prompt()?;
                return Ok(if self.workspace.is_dirty() { Request::Stay } else { Request::Quit });
            }
            Question::Quit => {
                self.workspace.discard_draft();
                return Ok(Request::Quit);
            }
            Question::Trust(library) => {
                self.workspace.withheld.retain(|other| *other != library);
                self.workspace.answered.push((library.clone(), is_yes));
                self.workspace.reload_with(self.workspace.session().clone())?;
                if is_yes {
                    trust::remember(&library)?;
                }
            }
            Question::Conflict if is_yes => self.workspace.take_file()?,
            Question::OverwriteSession(path) if is_yes => self.save(&path)?,
            Question::OverwriteExport(files) if is_yes => self.write_export(&files)?,
            _ => {}
        }
        Ok(Request::Stay)
    }
}
