//! Changing a field: by going through its options, or by typing a line.

use super::App;
use crate::error::{Error, Result};
use crate::limits::MOST_MODES;
use crate::numerics::radians;
use crate::present::views::projection::Projection;
use crate::session::Session;
use crate::session::document::{assignment, parse_list, parse_value};
use crate::system::Kinematic;
use crate::tui::dialog::{Dialog, Prompt, Purpose};
use crate::tui::page::{Field, HARMONICS_KEY, Pick, Target};
use crate::tui::tabs;
use crossterm::event::{KeyCode, KeyEvent};
use std::ops::Range;
use std::path::PathBuf;

/// What a typed level, amplitude or frequency may be.
const POSITIVE_NUMBERS: Range<f64> = 1e-20..1e20;
const GUESSED_AXIS: &str = "The axis is a guess from the stiffnesses. Joints slip across it, so check that it lies along the fastener, as the lines show.";

impl App {
    pub(super) fn move_focus(&mut self, by: isize) {
        let focus = &mut self.focused_fields[self.tab];
        *focus = wrapping_step(*focus, by, self.page.fields.len());
    }

    pub(super) fn cycle_options(&mut self, field: Option<Field>, by: isize) -> Result<()> {
        let Some(field) = field.filter(|field| !field.options.is_empty()) else { return Ok(()) };
        let current = field.options.iter().position(|option| *option == field.value);
        let next = current.map_or(0, |index| wrapping_step(index, by, field.options.len()));
        self.assign(&field.target, &field.options[next])
    }

    /// A field that takes no text goes to its next option.
    pub(super) fn edit_field(&mut self) -> Result<()> {
        match self.field().cloned() {
            Some(field) if field.takes_text() => {
                let hint = field.hint();
                let purpose = Purpose::Field(field.target);
                self.dialog = Some(Prompt::dialog(&field.label, &field.value, hint, purpose));
                Ok(())
            }
            field => self.cycle_options(field, 1),
        }
    }

    /// A line that cannot be used stays open, with the reason above it.
    pub(super) fn type_into(&mut self, mut prompt: Box<Prompt>, key: KeyEvent) {
        if key.code == KeyCode::Enter {
            match self.submit(&prompt) {
                Ok(()) => return,
                Err(fault) => prompt.show_fault(&fault),
            }
        } else {
            prompt.type_key(key);
            prompt.fault = None;
            if let Err(fault) = self.preview_formula(&mut prompt) {
                prompt.show_fault(&fault);
            }
        }
        self.dialog = Some(Dialog::Prompt(prompt));
    }

    fn submit(&mut self, prompt: &Prompt) -> Result<()> {
        let line = prompt.line();
        match &prompt.purpose {
            // What a field shows need not be a value, as "mixed" and "none" are not.
            Purpose::Field(
                Target::Units | Target::Damping { .. } | Target::Keys(_) | Target::ModalRatio(_),
            ) if prompt.is_selected => Ok(()),
            Purpose::Field(target) => self.assign(target, &line),
            Purpose::SetKey => {
                let session = self.workspace.session().edited(&[assignment(&line)?])?;
                self.workspace.edit(session)
            }
            Purpose::Export => self.export_to(&typed_path(&line)?),
            Purpose::SaveAs => self.save_unless_overwriting(typed_path(&line)?),
            Purpose::Open => self.open(&typed_path(&line)?),
            Purpose::GoTo => self.go_to_node(&line),
        }
    }

    /// After a fault, the last good preview stays.
    fn preview_formula(&self, prompt: &mut Prompt) -> Result<()> {
        if let Purpose::Field(target @ Target::Formula { .. }) = &prompt.purpose {
            let session = self.edited_session(target, &prompt.line())?;
            prompt.preview = Some(self.workspace.trial(session)?);
        }
        Ok(())
    }

    fn assign(&mut self, target: &Target, text: &str) -> Result<()> {
        match target {
            Target::Pick(pick) => self.set_pick(*pick, text),
            Target::NumberPick(pick) => {
                check_number(*pick, text)?;
                self.set_pick(*pick, text.trim());
            }
            Target::Formula { law, .. } => {
                let session = self.edited_session(target, text)?;
                let study = self.workspace.trial(session.clone())?;
                let mut contacts = study.session.data.contacts.keys();
                let picked = self.selection.picks.get(&Pick::Contact);
                match contacts.clone().find(|&name| Some(name) == picked).or(contacts.next()) {
                    Some(name) if study.is_contact_law(law) => {
                        let choice = (format!("contacts.{name}.law"), Some(law.into()));
                        self.workspace.edit(session.edited(&[choice])?)?;
                    }
                    _ => {
                        self.workspace.edit(session)?;
                        self.set_pick(Pick::Law, law);
                    }
                }
            }
            Target::Projection => self.selection.projection = Projection::named(text),
            Target::Joints(chosen) => {
                self.workspace.edit(self.edited_session(target, text)?)?;
                if text == "yes" && chosen.iter().any(|candidate| candidate.takes_axis) {
                    self.say(GUESSED_AXIS);
                }
            }
            _ => self.workspace.edit(self.edited_session(target, text)?)?,
        }
        Ok(())
    }

    fn edited_session(&self, target: &Target, text: &str) -> Result<Session> {
        let session = self.workspace.session();
        let (keys, value) = match target {
            Target::ListKey(key) if key == HARMONICS_KEY && text.trim() == tabs::AUTOMATIC => {
                return session.edited(&[(key.clone(), Some(tabs::AUTOMATIC.into()))]);
            }
            Target::ModalRatio(mode) => return session.with_modal_ratio(*mode, text),
            Target::Laws => (&["identification.laws".to_owned()][..], parse_list(text)),
            Target::Band(key) if text.split_whitespace().all(|own| own.parse::<f64>().is_ok()) => {
                let ends: Vec<&str> = text.split_whitespace().collect();
                (std::slice::from_ref(key), parse_list(&ends.join(",")))
            }
            Target::ListKey(key) | Target::Band(key) => {
                (std::slice::from_ref(key), parse_list(text))
            }
            Target::Formula { key, .. } => (std::slice::from_ref(key), text.into()),
            Target::Key(key) => (std::slice::from_ref(key), parse_value(text)),
            Target::Keys(keys) => (keys.as_slice(), parse_value(text)),
            Target::Units => return session.with_units(text),
            Target::Damping { modes } => return session.with_damping(text, modes),
            Target::DampedModes { ratio } => return session.with_damping(ratio, text),
            Target::Joints(chosen) if text == "yes" => return session.with_joints(chosen),
            Target::Joints(chosen) => return session.without_joints(chosen),
            Target::Pick(_) | Target::NumberPick(_) | Target::Projection => {
                return Ok(session.clone());
            }
        };
        // A field shows these words for a key that is not set, so they must read back as that.
        let word = text.trim();
        let edit = |key: &String| {
            let is_nominal = word == tabs::NOMINAL && key.starts_with("parameters.");
            let is_default = word.is_empty() || word == tabs::AUTOMATIC || is_nominal;
            (key.clone(), (!is_default).then(|| value.clone()))
        };
        session.edited(&keys.iter().map(edit).collect::<Vec<_>>())
    }

    /// Also forgets the choices that belonged to the pick's last value.
    fn set_pick(&mut self, pick: Pick, value: &str) {
        self.selection.picks.insert(pick, value.to_owned());
        if pick == Pick::Control {
            self.carry_level_over(value);
        }
        if matches!(pick, Pick::Law | Pick::Mode | Pick::Level | Pick::Method | Pick::Control) {
            self.selection.cursor = None;
        }
        if pick == Pick::Mode {
            self.selection.picks.remove(&Pick::Frequency);
        }
        if matches!(pick, Pick::Mode | Pick::Frequency) {
            self.selection.start_amplitude = None;
        }
        self.scroll = 0;
    }

    /// A new `control` starts from what the point under the cursor has of it, to two digits.
    fn carry_level_over(&mut self, control: &str) {
        let motion = Kinematic::ALL.into_iter().find(|motion| motion.name() == control);
        let is_own = motion == self.workspace.session().data.frf.control.motion();
        let Some(cursor) = self.page.cursor.as_ref().filter(|_| !is_own) else {
            self.selection.picks.remove(&Pick::Level);
            return;
        };
        let point = cursor.point();
        let level = match motion {
            Some(motion) => {
                point.sensors[cursor.response.sensor()].norm()
                    / motion.displacement(radians(point.frequency_hz))
            }
            None => cursor.response.load_at(point),
        };
        self.selection.picks.insert(Pick::Level, format!("{level:.1e}"));
    }
}

fn check_number(pick: Pick, text: &str) -> Result<()> {
    if text.trim().is_empty() || text == tabs::AUTOMATIC {
        return Ok(());
    }
    let number = text.trim().parse::<f64>();
    if pick == Pick::Mode {
        let is_mode =
            |number: f64| number.fract() == 0.0 && (1.0..MOST_MODES as f64).contains(&number);
        if !number.is_ok_and(is_mode) {
            return Err(Error::input("give the number of a mode, counted from 1"));
        }
    } else if !number.is_ok_and(|number| POSITIVE_NUMBERS.contains(&number)) {
        return Err(Error::input("give a positive number, with no unit"));
    }
    Ok(())
}

/// Expands a leading `~`, as a shell would.
fn typed_path(line: &str) -> Result<PathBuf> {
    let text = line.trim();
    if text.is_empty() {
        return Err(Error::input("give a file name, or press Esc"));
    }
    if let Some(rest) = text.strip_prefix("~/")
        && let Some(home) = dirs::home_dir()
    {
        return Ok(home.join(rest));
    }
    Ok(text.into())
}

fn wrapping_step(index: usize, by: isize, count: usize) -> usize {
    (index as isize + by).rem_euclid(count.max(1) as isize) as usize
}
