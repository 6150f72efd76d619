//! The protocol's promises, each tested on real routers and stores in the [`simulator`].

mod arrival_order;
mod bad_input;
mod bus;
mod catch_up;
mod faults;
mod handshake;
mod presence;
mod quota;
mod signalling;
mod simulator;
