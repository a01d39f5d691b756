//! The one table of keys, which also feeds the help and the footer.

use crate::present::panel::{Cell, Panel};
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Action {
    Tab(usize),
    /// Forwards or backwards.
    View(isize),
    Field(isize),
    Change(isize),
    Scroll(isize),
    Cursor(isize),
    Zoom(isize),
    /// The cursor on the model, across and up.
    Move([i32; 2]),
    GoTo,
    Turn(i32),
    Tilt(i32),
    ZoomModel(isize),
    Direction,
    PlaceForce,
    PlaceSensor,
    Toggle,
    Animate,
    /// To what a deck still needs.
    Lead,
    Edit,
    SetKey,
    Run,
    Stop,
    Pin,
    CrossCheck,
    /// Beside the curve: offshoots and isolas.
    SeekBranches,
    Apply,
    /// Of the measured modes.
    TakeDamping,
    Export,
    Undo,
    Redo,
    Save,
    SaveAs,
    Open,
    Reload,
    Messages,
    Help,
    Repaint,
    Suspend,
    Quit,
}

#[derive(Clone, Copy, PartialEq)]
enum Key {
    Plain(KeyCode),
    Control(char),
    /// An arrow.
    Shift(KeyCode),
}

pub(super) struct Binding {
    keys: &'static [(Key, Action)],
    pub shown: &'static str,
    /// For the footer; empty for a key that only the help lists.
    pub brief: &'static str,
    /// Empty for a key that the help lists in another row.
    pub help: &'static str,
}

const fn letter(character: char) -> Key {
    Key::Plain(KeyCode::Char(character))
}

const fn bind(
    shown: &'static str,
    brief: &'static str,
    help: &'static str,
    keys: &'static [(Key, Action)],
) -> Binding {
    Binding { keys, shown, brief, help }
}

use Action::*;
use Key::{Control, Plain, Shift};

/// Those for a picture of the model, which have a line of their own. They go before the others.
#[rustfmt::skip]
pub(super) static MODEL_BINDINGS: [Binding; 8] = [
    bind("HJKL", "move", "or Shift-arrows: over the model", &[(letter('H'), Move([-1, 0])), (letter('J'), Move([0, -1])), (letter('K'), Move([0, 1])), (letter('L'), Move([1, 0])), (Shift(KeyCode::Left), Move([-1, 0])), (Shift(KeyCode::Down), Move([0, -1])), (Shift(KeyCode::Up), Move([0, 1])), (Shift(KeyCode::Right), Move([1, 0]))]),
    bind("f", "force", "put the force at the cursor", &[(letter('f'), PlaceForce)]),
    bind("n", "sensor", "add a sensor, or take it away", &[(letter('n'), PlaceSensor)]),
    bind("d", "direction", "their direction: z, x, y, -z...", &[(letter('d'), Direction)]),
    bind("[]", "turn", "turn the model about z", &[(letter('['), Turn(1)), (letter(']'), Turn(-1))]),
    bind("{}", "tilt", "tilt it", &[(letter('{'), Tilt(-1)), (letter('}'), Tilt(1))]),
    bind("+-", "zoom", "", &[(letter('+'), ZoomModel(1)), (letter('='), ZoomModel(1)), (letter('-'), ZoomModel(-1)), (letter('0'), ZoomModel(0))]),
    bind("g", "grid", "go to a grid by its id", &[(letter('g'), GoTo)]),
];

/// The footer lists them in this order, as far as they fit.
#[rustfmt::skip]
pub(super) static BINDINGS: [Binding; 31] = [
    bind("1-8", "", "go to a tab", &[(letter('1'), Tab(0)), (letter('2'), Tab(1)), (letter('3'), Tab(2)), (letter('4'), Tab(3)), (letter('5'), Tab(4)), (letter('6'), Tab(5)), (letter('7'), Tab(6)), (letter('8'), Tab(7))]),
    bind("Esc", "stop", "stop computing", &[(Plain(KeyCode::Esc), Stop)]),
    bind("r", "run", "run what waits, or is older", &[(letter('r'), Run)]),
    bind("Enter", "set up", "", &[(Plain(KeyCode::Enter), Lead)]),
    bind("Space", "joints", "make joints; animate a mode", &[(letter(' '), Toggle)]),
    bind("Space", "animate", "", &[(letter(' '), Animate)]),
    bind("Tab", "view", "next view; Shift goes back", &[(Plain(KeyCode::Tab), View(1)), (Plain(KeyCode::BackTab), View(-1))]),
    bind("j k", "", "or down, up: choose a field", &[(letter('j'), Field(1)), (letter('k'), Field(-1)), (Plain(KeyCode::Down), Field(1)), (Plain(KeyCode::Up), Field(-1))]),
    bind("h l", "", "or left, right: change it", &[(letter('h'), Change(-1)), (letter('l'), Change(1)), (Plain(KeyCode::Left), Change(-1)), (Plain(KeyCode::Right), Change(1))]),
    bind("Enter", "edit", "type the field's value", &[(Plain(KeyCode::Enter), Edit)]),
    bind("s", "save", "save the session", &[(letter('s'), Save), (Control('s'), Save)]),
    bind("a", "apply", "apply a calibration or a fit", &[(letter('a'), Apply)]),
    bind("d", "damping", "use the measured damping", &[(letter('d'), TakeDamping)]),
    bind(", .", "cursor", "move the cursor; < > by five", &[(letter(','), Cursor(-1)), (letter('.'), Cursor(1)), (letter('<'), Cursor(-5)), (letter('>'), Cursor(5))]),
    bind("x", "check", "integrate in time at the cursor", &[(letter('x'), CrossCheck)]),
    bind("e", "export", "export the view", &[(letter('e'), Export)]),
    bind("p", "pin", "pin the curve, or unpin it", &[(letter('p'), Pin)]),
    bind("b", "branches", "seek isolas and new branches", &[(letter('b'), SeekBranches)]),
    bind("+ -", "zoom", "zoom at the cursor; 0 resets", &[(letter('+'), Zoom(1)), (letter('='), Zoom(1)), (letter('-'), Zoom(-1)), (letter('0'), Zoom(0))]),
    bind("J K", "", "or PgDn, PgUp: scroll", &[(letter('J'), Scroll(1)), (letter('K'), Scroll(-1)), (Plain(KeyCode::PageDown), Scroll(1)), (Plain(KeyCode::PageUp), Scroll(-1))]),
    bind(":", "", "set any key: frf.samples = 128", &[(letter(':'), SetKey)]),
    bind("u", "undo", "undo an edit", &[(letter('u'), Undo)]),
    bind("U", "", "redo it", &[(letter('U'), Redo), (Control('r'), Redo)]),
    bind("S", "", "save under another name", &[(letter('S'), SaveAs)]),
    bind("o", "open", "open a model, a test or a run", &[(letter('o'), Open)]),
    bind("R", "", "read files and plugins again", &[(letter('R'), Reload)]),
    bind("m", "", "show every message", &[(letter('m'), Messages)]),
    bind("^L", "", "repaint the screen", &[(Control('l'), Repaint)]),
    bind("^Z", "", "suspend", &[(Control('z'), Suspend)]),
    bind("?", "help", "this help", &[(letter('?'), Help), (Plain(KeyCode::F(1)), Help)]),
    bind("q", "quit", "quit", &[(letter('q'), Quit), (Control('c'), Quit)]),
];

/// In the order in which a page is asked whether it answers to them.
pub(super) fn actions(event: KeyEvent) -> impl Iterator<Item = Action> {
    let key = match event.code {
        KeyCode::Char(character) if event.modifiers.contains(KeyModifiers::CONTROL) => {
            Control(character)
        }
        arrow @ (KeyCode::Left | KeyCode::Right | KeyCode::Up | KeyCode::Down)
            if event.modifiers.contains(KeyModifiers::SHIFT) =>
        {
            Shift(arrow)
        }
        code => Plain(code),
    };
    let bound_keys = MODEL_BINDINGS.iter().chain(&BINDINGS).flat_map(|binding| binding.keys);
    bound_keys.filter(move |(bound, _)| *bound == key).map(|&(_, action)| action)
}

impl Binding {
    /// That of its first key, which stands for them all.
    pub fn action(&self) -> Action {
        let (_, action) = self.keys[0];
        action
    }
}

impl Action {
    /// Whether only some pages answer to it.
    pub fn is_local(self) -> bool {
        let is_on_model = matches!(self, Move(_) | GoTo | Turn(_) | Tilt(_) | ZoomModel(_));
        let is_set_up = matches!(self, Direction | PlaceForce | PlaceSensor | Toggle | Lead);
        is_on_model
            || is_set_up
            || matches!(
                self,
                Cursor(_)
                    | Zoom(_)
                    | Pin
                    | CrossCheck
                    | SeekBranches
                    | Apply
                    | TakeDamping
                    | Animate
            )
    }
}

/// In two columns, so that it fits 80 by 24.
pub(super) fn help() -> Panel {
    let all = BINDINGS.iter().chain(&MODEL_BINDINGS);
    let listed: Vec<&Binding> = all.filter(|binding| !binding.help.is_empty()).collect();
    let (left, right) = listed.split_at(listed.len().div_ceil(2));
    let mut rows: Vec<Vec<Cell>> = Vec::new();
    for (index, left) in left.iter().enumerate() {
        let right = right.get(index).map_or(["", ""], |right| [right.shown, right.help]);
        rows.push([left.shown, left.help, right[0], right[1]].map(Cell::text).into());
    }
    let marks = [
        ["*", "after a tab: it is running", "*", "after the name: unsaved edits"],
        ["~", "after a tab: it is stale", "!", "after a tab: it failed"],
    ];
    rows.extend(marks.map(|row| row.map(Cell::text).into()));
    Panel::table("Keys", &["key", "", "key", ""], rows)
}
