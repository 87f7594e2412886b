//! What a part can tell a display to do.

use serde::{Deserialize, Serialize};

macro_rules! drawings {
    ($($(#[$doc:meta])* $variant:ident,)*) => {
        /// Programs have its number, so new ones go at the end. A colour is 0 for dark, 1 for lit
        /// and 2 to invert, and any other draws nothing.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        pub enum Drawing {
            $($(#[$doc])* $variant),*
        }

        impl Drawing {
            pub(super) const ALL: &[Self] = &[$(Self::$variant),*];
        }
    };
}

drawings! {
    /// Starts a display of characters: columns and rows.
    LcdBegin,
    /// A command of the HD44780.
    LcdCommand,
    /// Starts a screen of dots, with a logo drawn but not shown: width and height.
    ScreenBegin,
    /// Whether the backlight, or the screen, is on.
    Light,
    /// Where the next text goes: column and row, or x and y.
    Cursor,
    /// A piece of printed text.
    Print,
    /// Shows what has been drawn.
    Show,
    /// Whether lit and dark are swapped.
    Invert,
    /// Quarter turns.
    Rotation,
    /// A colour for the whole screen.
    Fill,
    /// How many times wider and higher letters are.
    TextSize,
    /// The colour of letters, and that of their ground, which is not drawn if it is the same.
    TextColour,
    /// Whether text goes on in the next line.
    TextWrap,
    /// The addresses of the first two glyphs of a `GFXfont` or 0, its first and last code, and the
    /// height of a line.
    Font,
    /// x, y, the code, both colours and both sizes.
    Letter,
    /// x, y and a colour.
    Dot,
    /// Both ends and a colour.
    Line,
    /// x, y, width, height, the radius of the corners, and a colour.
    Rectangle,
    FilledRectangle,
    /// The centre, both radii and a colour.
    Ellipse,
    FilledEllipse,
    /// Three corners and a colour.
    Triangle,
    FilledTriangle,
    /// The bytes, x, y, width, height, a colour, and whether a byte starts with its lowest bit.
    Bitmap,
}
