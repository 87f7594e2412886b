mod counting;
mod damage;
mod generated;
mod spec;
mod support;
