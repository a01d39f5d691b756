//! Every dense array of a level 5 file, within structures and cell arrays too.

use super::level5::{
    CELL, CHARACTERS, DEEPEST_FIELD, DENSE, Element, Header, STRUCTURE, field_names,
    for_each_variable, next_element, next_numbers,
};
use crate::error::{Error, Result};
use crate::formats::matrix::variables::{Values, Variable};

/// More fields than this are not those of a test.
const MOST_VARIABLES: usize = 10_000;

pub(in crate::formats::matrix) fn of_level_5(bytes: &[u8]) -> Result<Vec<Variable>> {
    let mut variables = Vec::new();
    for_each_variable(bytes, |element| read(element, &[], &mut variables))?;
    Ok(variables)
}

/// `path` is empty for a variable, and otherwise leads to a field or a cell.
fn read(element: Element<'_>, path: &[String], variables: &mut Vec<Variable>) -> Result<()> {
    let Some((header, mut data)) = Header::read(element)? else { return Ok(()) };
    let own_name = [header.name];
    let path = if path.is_empty() { &own_name } else { path };
    let (name, parents) = path.split_last().unwrap_or((&own_name[0], &[]));
    let (&[rows, columns], false) = (&header.size[..], name.is_empty()) else { return Ok(()) };
    let count = rows * columns;
    let size = [rows, columns];
    let values = match header.class {
        STRUCTURE | CELL if path.len() > DEEPEST_FIELD => return Ok(()),
        STRUCTURE | CELL => {
            let is_cell = header.class == CELL;
            let fields = if is_cell { vec![name.clone()] } else { field_names(&mut data)? };
            // Cells of one number, in several arrays, belong to one run.
            let holder = if is_cell { "cell" } else { name };
            for number in (1..=count).take_while(|_| !fields.is_empty()) {
                let holder =
                    if count == 1 { holder.to_owned() } else { format!("{holder}({number})") };
                for field in &fields {
                    let path = [parents, &[holder.clone(), field.clone()]].concat();
                    read(next_element(&mut data)?, &path, variables)?;
                }
            }
            return Ok(());
        }
        CHARACTERS => {
            // ASCII reads the same in UTF-8 and, without its zeros, in UTF-16.
            let text = String::from_utf8_lossy(next_element(&mut data)?.data.rest);
            Values::Text(text.replace('\0', ""))
        }
        class if DENSE.contains(&class) => {
            let real = next_numbers(&mut data)?;
            let imaginary = header.is_complex.then(|| next_numbers(&mut data)).transpose()?;
            Values::numbers(size, real, imaginary)?
        }
        _ => Values::Unread,
    };
    if variables.len() == MOST_VARIABLES {
        let message =
            format!("there are over {MOST_VARIABLES} arrays; save only those of the test");
        return Err(Error::input(message));
    }
    variables.push(Variable { parent: parents.join("."), name: name.clone(), size, values });
    Ok(())
}
