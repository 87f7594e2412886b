//! The whatif debugger in a browser.
