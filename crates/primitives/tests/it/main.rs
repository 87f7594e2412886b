mod behaviour;
mod documented;
mod linking;
