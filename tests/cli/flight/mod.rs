//! `run`, `decode`, `windows` and `regmap` for `nfee-flight`.

mod decode;
mod library;
mod run;
mod scenario;
mod tables;

use feegate_icd::plato::flight::Header;
use feegate_icd::ssdtp::Message;

use crate::{Finished, Sandbox};

/// Runs `s.toml`, with this mode and these keys, into `out`.
fn run(sandbox: &Sandbox, mode: &str, keys: &str) -> Finished {
    let text = format!("core = 'nfee-flight'\nmode = '{mode}'\n{keys}\n");
    sandbox.write("s.toml", text);
    sandbox.run("run s.toml --out out")
}

fn header(message: &Message) -> Option<Header> {
    match message {
        Message::Packet(packet) => Header::decode(&packet.bytes),
        _ => None,
    }
}

/// Those of the data packets that [`run`] saved.
fn headers(sandbox: &Sandbox) -> Vec<Header> {
    let messages = crate::run::messages(sandbox, "out");
    messages.iter().filter_map(header).collect()
}
