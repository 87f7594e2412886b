//! Lines, variables and expressions, against the output of real compilers.

mod assemblyscript;
mod dwarf_lines;
mod dwarf_values;
mod expressions;
mod fuzz;
mod loading;
mod run;
mod rust;
mod sketch;
mod strings;
mod text_format;
