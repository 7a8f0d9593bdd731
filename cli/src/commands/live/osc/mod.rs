//! The OSC server. It has a thread of its own, and the audio thread sees only a bounded queue.

mod addresses;
mod pattern;
mod scheduler;

pub(super) use addresses::Space;

use crate::console::say;
use anyhow::{Context, Result};
use scheduler::Scheduler;
use std::net::{SocketAddr, UdpSocket};
use std::time::{Duration, Instant};
use windharp_kit::Command;

const LARGEST_PACKET: usize = 65_536;
/// The decoder recurses once for each bundle in a bundle, and a packet has room for 3300.
const STACK_BYTES: usize = 32 << 20;
/// How long a bundle's time or a full queue may be kept waiting.
const POLL: Duration = Duration::from_millis(1);

pub(super) struct Server(UdpSocket);

impl Server {
    pub fn bind(address: SocketAddr) -> Result<Self> {
        let socket = UdpSocket::bind(address)
            .with_context(|| format!("cannot listen for OSC on {address}"))?;
        socket.set_read_timeout(Some(POLL))?;
        say(format!("Listening for OSC on {}", socket.local_addr()?));
        Ok(Self(socket))
    }

    /// Serves for ever. `news` gives the addresses whenever they change, and `send` tells whether
    /// the audio thread had room for a command.
    pub fn start(
        self,
        mut news: impl FnMut() -> Option<Space> + Send + 'static,
        send: impl Fn(Command) -> bool + Send + 'static,
    ) -> Result<()> {
        let serve = move || {
            let (mut scheduler, mut packet) = (Scheduler::default(), vec![0; LARGEST_PACKET]);
            loop {
                let received = self.0.recv(&mut packet);
                if let Some(space) = news() {
                    scheduler.space = space;
                }
                if let Ok(length) = received {
                    scheduler.read(&packet[..length]);
                }
                scheduler.deliver(Instant::now(), &send);
            }
        };
        std::thread::Builder::new().name("osc".into()).stack_size(STACK_BYTES).spawn(serve)?;
        Ok(())
    }
}
