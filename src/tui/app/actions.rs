//! What each key does.

use super::{App, Request};
use crate::error::Result;
use crate::present::number;
use crate::present::panel::{Content, Panel};
use crate::present::terminal::natural_height;
use crate::session::schema::ModalDamping;
use crate::study::frf::Response;
use crate::tui::dialog::{Dialog, Prompt, Purpose, Question};
use crate::tui::keys::{self, Action};
use crate::tui::page::{Field, Pick};
use crate::tui::scheduler::Status;
use crate::tui::tabs;
use crate::tui::workspace::Step;
use crossterm::event::{KeyCode, KeyEvent};
use std::sync::Arc;

const SCROLL_ROWS: isize = 8;
/// The widths at which text is taken to wrap, to find how far it can scroll.
const SHEET_WIDTH: usize = 60;
const PANEL_WIDTH: usize = 40;
const MOST_PINS: usize = 4;
/// In halvings of the frequency range.
const DEEPEST_ZOOM: i32 = 10;

const SET_KEY_HINT: &str =
    "Any session key, as in patches.0.thickness = 2 mm. No value removes the key.";

impl App {
    /// Whether a key would do something now.
    pub fn offers(&self, action: Action) -> bool {
        let is_same_kind =
            |other: &Action| std::mem::discriminant(other) == std::mem::discriminant(&action);
        match action {
            Action::Stop => self.scheduler.is_busy(),
            Action::Run => match self.scheduler.status() {
                Status::Fresh | Status::Running(..) => false,
                _ => self.workspace.study.can_compute(),
            },
            Action::Save | Action::Undo => self.workspace.is_dirty(),
            Action::Edit => self.field().is_some_and(Field::takes_text),
            Action::Lead => self.page.need.is_some(),
            Action::View(_) => !self.page.fields.is_empty(),
            Action::Export => !self.page.panels.is_empty() && !self.page.fields.is_empty(),
            _ => !action.is_local() || self.page.actions.iter().any(is_same_kind),
        }
    }

    pub fn press(&mut self, key: KeyEvent) -> Request {
        self.notice = None;
        self.is_page_current = false;
        let outcome = self.dispatch(key);
        self.ok_or_report(outcome).unwrap_or(Request::Stay)
    }

    /// An open dialog takes the key, and closes unless it is put back.
    fn dispatch(&mut self, key: KeyEvent) -> Result<Request> {
        // A key may have a meaning on some pages, and another elsewhere.
        let applies =
            |action: &Action| !action.is_local() || (self.dialog.is_none() && self.offers(*action));
        let action = keys::actions(key).find(applies);
        let is_control_c = action == Some(Action::Quit) && key.code != KeyCode::Char('q');
        let is_cancel = key.code == KeyCode::Esc || is_control_c;
        match (self.dialog.take(), action) {
            (None, Some(action)) => return self.act(action),
            (Some(Dialog::Question(question)), _) => {
                let code = if is_cancel { KeyCode::Esc } else { key.code };
                return self.answer(question, code);
            }
            (Some(_), _) if is_cancel => {}
            (Some(Dialog::Prompt(prompt)), _) => self.type_into(prompt, key),
            (Some(Dialog::Sheet(sheet)), Some(Action::Scroll(by) | Action::Field(by))) => {
                self.scroll_by(by, natural_height(&sheet.content, SHEET_WIDTH));
                self.dialog = Some(Dialog::Sheet(sheet));
            }
            (Some(Dialog::Sheet(_)), _) | (None, None) => self.scroll = 0,
        }
        Ok(Request::Stay)
    }

    fn act(&mut self, action: Action) -> Result<Request> {
        match action {
            Action::Tab(tab) => {
                self.tab = tab;
                self.scroll = 0;
            }
            Action::View(by) => self.cycle_options(self.page.fields.first().cloned(), by)?,
            Action::Change(by) => self.cycle_options(self.field().cloned(), by)?,
            Action::Field(by) => self.move_focus(by),
            Action::Scroll(by) => self.scroll_main_panel(by),
            Action::Cursor(by) => match (&self.page.cursor, &self.page.scene) {
                (Some(cursor), _) => self.selection.cursor = Some(cursor.moved(by)),
                (None, Some(scene)) => self.selection.node = scene.node_after(by),
                (None, None) => {}
            },
            Action::Move(direction) => self.move_cursor(direction),
            Action::GoTo => self.prompt_for_node(),
            Action::Turn(by) => self.turn_model([by, 0]),
            Action::Tilt(by) => self.turn_model([0, by]),
            Action::ZoomModel(by) => self.zoom_model(by),
            Action::Direction => self.selection.direction_changes += 1,
            Action::PlaceForce => self.place_force()?,
            Action::PlaceSensor => self.place_sensor()?,
            Action::Toggle | Action::Animate => self.toggle()?,
            Action::Lead => self.page.need.into_iter().for_each(|need| self.lead_to(need)),
            Action::Zoom(0) => self.selection.zoom = 0,
            Action::Zoom(by) => {
                self.selection.zoom = (self.selection.zoom + by as i32).clamp(0, DEEPEST_ZOOM);
            }
            Action::Edit => self.edit_field()?,
            Action::SetKey => {
                self.dialog = Some(Prompt::dialog("set", "", SET_KEY_HINT, Purpose::SetKey));
            }
            Action::Run => self.scheduler.is_requested = true,
            Action::Stop => self.scheduler.stop(),
            Action::Pin => self.toggle_pin(),
            Action::CrossCheck => self.cross_check(),
            Action::SeekBranches => self.toggle_search(),
            Action::Apply if self.page.identified.is_some() => self.apply_fit()?,
            Action::Apply => self.apply_calibration()?,
            Action::TakeDamping => self.toggle_measured_damping()?,
            Action::Undo => self.step_history(Step::Undo)?,
            Action::Redo => self.step_history(Step::Redo)?,
            Action::Export => self.prompt_to_export()?,
            Action::Save => self.save_or_prompt()?,
            Action::SaveAs => self.prompt_to_save(),
            Action::Open => self.prompt_to_open(),
            Action::Reload => {
                self.say("files and plugins were read again");
                self.files_changed();
            }
            Action::Messages => self.show_messages(),
            Action::Help => self.show_sheet(keys::help()),
            Action::Repaint => return Ok(Request::Repaint),
            Action::Suspend => return Ok(Request::Suspend),
            Action::Quit if self.workspace.is_dirty() => self.ask(Question::Quit),
            Action::Quit => return Ok(Request::Quit),
        }
        Ok(Request::Stay)
    }

    fn scroll_main_panel(&mut self, by: isize) {
        let main = self.page.panels.first();
        let height = main.and_then(|panel| natural_height(&panel.content, PANEL_WIDTH));
        self.scroll_by(by, height);
    }

    fn scroll_by(&mut self, by: isize, height: Option<usize>) {
        let furthest = height.unwrap_or(0).saturating_sub(SCROLL_ROWS as usize);
        self.scroll = self.scroll.saturating_add_signed(by * SCROLL_ROWS).min(furthest);
    }

    fn show_sheet(&mut self, sheet: Panel) {
        self.dialog = Some(Dialog::Sheet(Box::new(sheet)));
        self.scroll = 0;
    }

    fn show_messages(&mut self) {
        let mut messages = self.messages();
        if messages.is_empty() {
            messages.push("There are none for this view.".into());
        }
        self.show_sheet(Panel::new("Messages", Content::Text(messages)));
    }

    fn step_history(&mut self, step: Step) -> Result<()> {
        let has_stepped = self.workspace.step_history(step)?;
        if !has_stepped {
            self.say("there is no further edit that way");
        }
        Ok(())
    }

    fn toggle_pin(&mut self) {
        let Some(cursor) = &self.page.cursor else { return };
        let response = &cursor.response;
        let is_same = |other: &Arc<Response>| {
            Arc::ptr_eq(&other.reference, &response.reference) && other.job == response.job
        };
        let pinned = &mut self.selection.pinned;
        let notice = if pinned.iter().any(is_same) {
            pinned.retain(|other| !is_same(other));
            "unpinned"
        } else if pinned.len() == MOST_PINS {
            pinned.clear();
            "all pins are cleared"
        } else {
            pinned.push(response.clone());
            "pinned; change a value to compare"
        };
        let assessments = &mut self.selection.pinned_stability;
        assessments.extend(self.page.assessments.iter().cloned());
        assessments.retain(|own| pinned.iter().any(|response| own.is_of(response)));
        self.say(notice);
    }

    /// Integrates in time from the point under the cursor.
    fn cross_check(&mut self) {
        let Some(cursor) = &self.page.cursor else { return };
        let point = cursor.point();
        self.selection.picks.extend([
            (Pick::Frequency, point.frequency_hz.to_string()),
            (Pick::Load, "sine".into()),
            (Pick::Start, "branch".into()),
            (
                Pick::View(tabs::TIME),
                if cursor.is_stable == Some(false) { "section" } else { "waveform" }.into(),
            ),
        ]);
        self.selection.start_amplitude = Some(point.sensors[cursor.response.sensor()].norm());
        self.selection.starts_on_isola = cursor.offset > 0;
        self.tab = tabs::TIME;
        self.scheduler.is_requested = true;
    }

    fn toggle_search(&mut self) {
        self.selection.seeks_branches ^= true;
        self.say(match self.selection.seeks_branches {
            true => "looking for isolas and for branches from bifurcations; b turns it off",
            false => "further branches are sought only as the session asks",
        });
    }

    fn toggle_measured_damping(&mut self) -> Result<()> {
        let study = &self.workspace.study;
        let session = &study.session;
        if session.data.damping.modal == Some(ModalDamping::Measured) {
            self.workspace.edit(session.edited(&[("damping.modal".into(), None)])?)?;
            self.say("the modes no longer take their damping from the measured ones");
            return Ok(());
        }
        // At resonance a loss factor is twice the damping ratio.
        let ratios = study.measured_damping_ratios();
        let mean_loss = 2.0 * ratios.iter().sum::<f64>() / ratios.len() as f64;
        let rounded = number::significant(mean_loss, 2).parse().ok();
        let loss_factor = rounded.filter(|_| !study.damps_every_mode());
        self.workspace.edit(session.with_measured_damping(loss_factor)?)?;
        let others = match loss_factor {
            Some(factor) => format!("the others get their mean, as a loss factor of {factor}"),
            None => "the others keep their own".into(),
        };
        self.say(format!("each paired mode has its measured damping, and {others}; u undoes it"));
        Ok(())
    }

    fn apply_fit(&mut self) -> Result<()> {
        let Some(fit) = self.page.identified.clone() else { return Ok(()) };
        self.workspace.edit(fit.applied_to(self.workspace.session())?)?;
        self.selection.picks.insert(Pick::Law, fit.law.clone());
        let what = if fit.is_oscillator { "oscillator is" } else { "values are" };
        self.say(format!(
            "the fitted {what} in the session, with `{}`; s saves it and u undoes it",
            fit.law
        ));
        Ok(())
    }

    fn apply_calibration(&mut self) -> Result<()> {
        let Some(calibrated) = &self.page.calibrated else { return Ok(()) };
        let session = calibrated.applied_to(self.workspace.session())?;
        self.workspace.edit(session)?;
        self.say("the calibrated values are in the session; s saves it and u undoes it");
        Ok(())
    }
}
