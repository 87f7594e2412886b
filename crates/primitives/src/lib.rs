//! The imports that whatif programs call, and what a board provides for them.
