//! From paged RAM to the glass.

use crate::base::{Dimensions, Error, GraphicScreen, Look, Result};

/// The largest RAM of the family. The ninth page holds icons, which are not drawn.
pub(super) const COLUMNS: usize = 132;
const PAGES: usize = 9;
const LINES: u8 = 64;

/// Cells that were never written are random on a real module.
#[derive(Clone, Debug)]
pub(crate) struct Ram(Box<[[Option<u8>; COLUMNS]; PAGES]>);

/// The part of the RAM's columns that a module shows, and its height.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Glass {
    pub(crate) width: u8,
    pub(crate) height: u8,
    /// The column at the left of an upright picture.
    pub(crate) first_column: u8,
    pub(crate) look: Look,
}

impl Glass {
    /// The width and the height that the user gives, if a chip with so many columns and rows can drive them.
    pub(crate) fn given(
        size: Option<Dimensions>,
        chip: &str,
        (columns, rows): (u8, u8),
    ) -> Result<Option<(u8, u8)>> {
        let check = |size: Dimensions| {
            let fits = size
                .narrow(chip)
                .ok()
                .filter(|size| (8..=columns).contains(&size.columns) && (8..=rows).contains(&size.rows));
            fits.map(|size| (size.columns, size.rows)).ok_or_else(|| {
                Error::new(
                    format!("{chip} cannot drive {size} pixels"),
                    format!("Give a size from 8x8 to {columns}x{rows}."),
                )
            })
        };
        size.map(check).transpose()
    }
}

/// The registers that decide the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct View {
    pub(crate) glass: Glass,
    pub(crate) is_on: bool,
    pub(crate) all_on: bool,
    pub(crate) inverse: bool,
    pub(crate) contrast: u8,
    /// The RAM line at the top of an upright picture.
    pub(crate) first_line: u8,
    /// The first row that is driven, and the one after the last. The others are dark.
    pub(crate) driven_rows: (u8, u8),
    pub(crate) is_upside_down: bool,
    /// Each column shows its opposite among all 132.
    pub(crate) is_mirrored: bool,
}

impl Default for Ram {
    fn default() -> Ram {
        Ram(Box::new([[None; COLUMNS]; PAGES]))
    }
}

impl Ram {
    pub(super) fn get(&self, (page, column): (u8, u8)) -> Option<u8> {
        *self.0.get(usize::from(page))?.get(usize::from(column))?
    }

    pub(crate) fn set(&mut self, (page, column): (u8, u8), byte: u8) {
        if let Some(cell) = self.0.get_mut(usize::from(page)).and_then(|page| page.get_mut(usize::from(column))) {
            *cell = Some(byte);
        }
    }

    pub(crate) fn draw(&self, view: View) -> GraphicScreen {
        let (Glass { width, height, first_column, look }, mut complete) = (view.glass, true);
        let mut pixel = |x: u8, y: u8| {
            let row = if view.is_upside_down { height - 1 - y } else { y };
            let column = if view.is_mirrored { COLUMNS as u8 - 1 - (first_column + x) } else { first_column + x };
            let line = (view.first_line % LINES + row) % LINES;
            let (shows, cell) = (
                view.is_on && (view.driven_rows.0..view.driven_rows.1).contains(&row),
                self.get((line / 8, column)),
            );
            complete &= !shows || view.all_on || cell.is_some();
            shows && (view.all_on || (cell.unwrap_or(0) >> (line % 8) & 1 == 1) != view.inverse)
        };
        let pixels = (0..height).map(|y| (0..width).map(|x| pixel(x, y)).collect()).collect();
        GraphicScreen { pixels, contrast: view.contrast, display_on: view.is_on, look, complete }
    }
}
