//! The workbench without a terminal, for the tests of its views.
//!
//! As unit tests, those would have the whole program compiled a second time.

use super::app::{App, Request};
use super::events::Event;
use super::workspace::Workspace;
use super::{Options, draw};
use crate::error::Result;
use crate::present::terminal::{Colours, Look, buffer_text};
use crate::session::Session;
use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use std::path::Path;
use std::sync::mpsc::{self, Receiver};

/// The screen on which keys are pressed.
const SMALL: Rect = Rect::new(0, 0, 80, 24);
/// One result may start the next job, so the work is done only after two quiet frames more.
const SETTLING_FRAMES: usize = 3;

/// Not part of the library's API: it changes with the tests.
pub struct Headless {
    app: App,
    events: Receiver<Event>,
}

impl Headless {
    pub fn open(path: &Path) -> Result<Self> {
        Self::new(Session::open_or_take_test(path)?)
    }

    pub fn from_text(text: &str, name: &str) -> Result<Self> {
        Self::new(Session::parse(text, name)?)
    }

    fn new(session: Session) -> Result<Self> {
        let (sender, events) = mpsc::channel();
        let text = session.text.clone();
        let workspace =
            Workspace::open(session, &text, Default::default(), Options::default(), None)?;
        let look = Look { is_ascii: false, colours: Colours::None };
        Ok(Self { app: App::new(workspace, look, sender), events })
    }

    pub fn set_ascii(&mut self, is_ascii: bool) {
        self.app.look.is_ascii = is_ascii;
    }

    /// A line feed is Enter. Returns whether the workbench stays open after the last key.
    pub fn press(&mut self, keys: &str) -> bool {
        let mut request = Request::Stay;
        for key in keys.chars() {
            let code = match key {
                '\n' => KeyCode::Enter,
                '\t' => KeyCode::Tab,
                '\x1b' => KeyCode::Esc,
                _ => KeyCode::Char(key),
            };
            self.app.refresh(SMALL);
            request = self.app.press(KeyEvent::from(code));
        }
        request != Request::Quit
    }

    /// Once all work is done.
    pub fn screen(&mut self, (width, height): (u16, u16)) -> String {
        let area = Rect::new(0, 0, width, height);
        for _ in 0..SETTLING_FRAMES {
            self.app.refresh(area);
            while self.app.scheduler.is_busy() && self.events.recv().is_ok() {
                self.app.refresh(area);
            }
        }
        let mut buffer = Buffer::empty(area);
        draw::paint(&self.app, area, &mut buffer);
        buffer_text(&buffer)
    }

    /// As the passing of one frame's time does. Returns whether anything is moving.
    pub fn animate(&mut self) -> bool {
        self.app.animate()
    }

    /// Of the tab that was last drawn.
    pub fn view_count(&self) -> usize {
        self.app.page.fields.first().map_or(0, |views| views.options.len())
    }

    pub fn has_dialog(&self) -> bool {
        self.app.dialog.is_some()
    }

    pub fn has_unsaved_edits(&self) -> bool {
        self.app.workspace.is_dirty()
    }

    pub fn session_text(&self) -> &str {
        &self.app.workspace.session().text
    }
}
