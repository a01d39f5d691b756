//! The workbench's state, and the page that follows from it.

mod actions;
mod editing;
mod files;
mod placing;

use super::builder::Builder;
use super::dialog::{Dialog, Question};
use super::events::Event;
use super::page::{Field, Page, Selection};
use super::scheduler::Scheduler;
use super::screen::IS_PANIC_CAUGHT;
use super::workspace::Workspace;
use super::{layout, tabs};
use crate::error::{Error, Result};
use crate::present::terminal::Look;
use ratatui::layout::Rect;
use std::sync::mpsc::Sender;

pub(super) struct App {
    pub workspace: Workspace,
    pub scheduler: Scheduler,
    pub look: Look,
    pub tab: usize,
    /// The chosen field of each tab.
    pub focused_fields: [usize; tabs::COUNT],
    pub selection: Selection,
    pub scroll: usize,
    pub page: Page,
    pub dialog: Option<Dialog>,
    pub notice: Option<Notice>,
    is_page_current: bool,
    /// The label of a field to choose, once its page is built.
    wanted_field: Option<&'static str>,
}

/// Shown until the next key.
pub(super) struct Notice {
    pub text: String,
    pub is_fault: bool,
}

/// What only the terminal's owner can do.
#[derive(PartialEq)]
pub(super) enum Request {
    Stay,
    Repaint,
    Suspend,
    Quit,
}

impl App {
    pub fn new(workspace: Workspace, look: Look, sender: Sender<Event>) -> Self {
        Self {
            tab: first_tab(&workspace).unwrap_or(tabs::MODEL),
            workspace,
            scheduler: Scheduler::new(sender),
            look,
            focused_fields: [0; tabs::COUNT],
            selection: Selection::default(),
            scroll: 0,
            page: Page::default(),
            dialog: None,
            notice: None,
            is_page_current: false,
            wanted_field: None,
        }
    }

    /// Builds the page for a screen of this size, which starts whatever it needs.
    pub fn refresh(&mut self, area: Rect) {
        self.scheduler.revise(&self.workspace.study);
        self.scheduler.begin_view();
        self.page = self.build_page(area);
        self.scheduler.is_requested = false;
        self.is_page_current = true;

        if let Some(label) = self.wanted_field.take() {
            let position = self.page.fields.iter().position(|field| field.label == label);
            self.focused_fields[self.tab] = position.unwrap_or(0);
        }
        let last_field = self.page.fields.len().saturating_sub(1);
        self.focused_fields[self.tab] = self.focused_fields[self.tab].min(last_field);

        let mut news = std::mem::take(&mut self.workspace.news);
        news.extend(self.workspace.study.store.take_fault());
        if !news.is_empty() {
            self.say(news.join("\n"));
        }
        if self.dialog.is_none()
            && let Some(library) = self.workspace.withheld.first()
        {
            self.ask(Question::Trust(library.clone()));
        }
    }

    /// Keys can come faster than frames, and each acts on the page that the last one left.
    pub fn refresh_if_needed(&mut self, area: Rect) {
        if !self.is_page_current {
            self.refresh(area);
        }
    }

    /// Moves on to the next frame of a moving shape. False if nothing moves.
    pub fn animate(&mut self) -> bool {
        let is_moving = self.page.is_animated && self.dialog.is_none();
        self.selection.frame += usize::from(is_moving);
        is_moving
    }

    fn build_page(&mut self, area: Rect) -> Page {
        let preview = match &self.dialog {
            Some(Dialog::Prompt(prompt)) => prompt.preview.as_ref(),
            _ => None,
        };
        let mut builder = Builder {
            study: &self.workspace.study,
            preview,
            selection: &self.selection,
            scheduler: &mut self.scheduler,
            tab: self.tab,
            most_companions: layout::companions(area),
            page: Page::default(),
        };
        // A preview runs a law on this thread, and the law catches its own panics.
        IS_PANIC_CAUGHT.set(self.tab == tabs::JOINTS);
        (tabs::ALL[self.tab].build)(&mut builder);
        IS_PANIC_CAUGHT.set(false);
        builder.offer_scene();
        builder.page
    }

    /// Faults first.
    pub fn messages(&self) -> Vec<String> {
        let study = &self.workspace.study;
        let advice = if study.can_compute() { "; r computes it again" } else { "" };
        let mut messages = self.scheduler.faults();
        messages.extend(self.scheduler.caveats().iter().map(|caveat| format!("{caveat}{advice}")));
        messages.extend(self.workspace.plugin_faults.iter().map(Error::to_string));
        messages.extend(study.doubts());
        messages.extend_from_slice(&self.page.notes);
        messages
    }

    fn field(&self) -> Option<&Field> {
        self.page.fields.get(self.focused_fields[self.tab])
    }

    /// Shows a fault in place.
    fn ok_or_report<T>(&mut self, outcome: Result<T>) -> Option<T> {
        if let Err(fault) = &outcome {
            self.notice = Some(Notice { text: fault.to_string(), is_fault: true });
        }
        outcome.ok()
    }

    fn say(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice { text: text.into(), is_fault: false });
    }

    fn ask(&mut self, question: Question) {
        self.dialog = Some(Dialog::Question(question));
    }
}

/// The only tab that has anything to show, if there is no model.
fn first_tab(workspace: &Workspace) -> Option<usize> {
    (!workspace.session().data.has_structure()).then_some(tabs::TEST)
}
