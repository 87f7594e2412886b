//! Holds the README and the pages of `docs` to what the product does.

mod commands;
mod kinds;
mod links;
mod markdown;
mod troubleshooting;
