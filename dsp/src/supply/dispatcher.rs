//! The one thread that serves all the renderers in a process.
//!
//! It only looks tables up, delivers them and frees old ones, and leaves all design to the pool. So
//! tables that exist arrive at once, however busy the pool is.

use super::client::Client;
use super::order::{TableOrder, trim_caches};
use crate::error::Error;
use crate::lock::Lock;
use crate::pool::{self, Lease};
use std::sync::Arc;
use std::thread::{self, Thread};

static REGISTER: Lock<Register> = Lock::new(Register { clients: Vec::new(), thread: None });

struct Register {
    clients: Vec<Arc<Client>>,
    /// It runs for as long as there are clients.
    thread: Option<Thread>,
}

/// Adds a client that has the tables for `order`.
pub fn register(order: TableOrder) -> Result<Arc<Client>, Error> {
    let mut register = REGISTER.lock();
    let thread = match &register.thread {
        Some(thread) => thread.clone(),
        None => {
            let lease = Lease::new()?;
            let thread = pool::start_thread("tragus-dispatch", move || run(lease))?;
            pool::report_to(thread.clone());
            register.thread.insert(thread).clone()
        }
    };
    let client = Arc::new(Client::new(order, thread));
    register.clients.push(Arc::clone(&client));
    Ok(client)
}

/// Removes `client` and cancels its order. It does not wait for any job.
pub fn unregister(client: &Arc<Client>) {
    client.close();
    let mut register = REGISTER.lock();
    register.clients.retain(|other| !Arc::ptr_eq(other, client));
    register.thread.iter().for_each(Thread::unpark);
}

fn run(_pool: Lease) {
    while let Some(clients) = clients() {
        for client in clients {
            client.serve();
        }
        trim_caches();
        thread::park();
    }
    trim_caches();
}

/// The clients, unless there are none. Then the next one will start another thread.
fn clients() -> Option<Vec<Arc<Client>>> {
    let mut register = REGISTER.lock();
    if register.clients.is_empty() {
        register.thread = None;
        return None;
    }
    Some(register.clients.clone())
}
