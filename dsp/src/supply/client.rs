//! One renderer as the background sees it: what it wants, and whether it has got that.

use super::cache::{Ticket, Unready};
use super::hand_over::HandOver;
use super::order::TableOrder;
use crate::design::tables::{TableSettings, Tables};
use crate::error::Error;
use crate::heads::Head;
use crate::lock::Lock;
use crate::pool::Job;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};
use std::thread::Thread;

pub struct Client {
    /// The bits of the [`TableSettings`]. The audio thread cannot lock the order to put it there.
    request: AtomicU32,
    /// Counts the changes of request, head and headphones.
    changes: AtomicU64,
    /// The count of changes that tables were last delivered for, or failed at.
    answered: AtomicU64,
    hand_over: HandOver,
    dispatcher: Thread,
    pub status: Lock<Status>,
}

/// What the audio thread never touches.
pub struct Status {
    pub order: TableOrder,
    /// The head of the last tables that were delivered. It stays on if a new one fails.
    working_head: Head,
    /// The job that the order is waiting for.
    ticket: Option<Arc<Ticket>>,
    /// How far the order has come, from 0 to 1. It does not fall back when another job begins.
    share: f32,
    pub error: Option<Error>,
    /// Whether the renderer has been dropped.
    is_closed: bool,
}

impl Client {
    /// A client that has the tables for `order`, and is served by the thread `dispatcher`.
    pub fn new(order: TableOrder, dispatcher: Thread) -> Self {
        Self {
            request: AtomicU32::new(order.request.to_bits()),
            changes: AtomicU64::new(0),
            answered: AtomicU64::new(0),
            hand_over: HandOver::new(),
            dispatcher,
            status: Lock::new(Status {
                working_head: order.head.clone(),
                order,
                ticket: None,
                share: 0.0,
                error: None,
                is_closed: false,
            }),
        }
    }

    /// Asks for the tables of `request`. Safe on the audio thread.
    #[inline]
    pub fn ask_for(&self, request: TableSettings) {
        if self.request.load(Relaxed) != request.to_bits() {
            self.request.store(request.to_bits(), Relaxed);
            self.announce_change();
        }
    }

    /// Has the order looked at again. Safe on the audio thread.
    pub fn announce_change(&self) {
        self.changes.fetch_add(1, Release);
        self.dispatcher.unpark();
    }

    /// Swaps `tables` for new ones if there are any. Safe on the audio thread.
    #[inline]
    pub fn collect(&self, tables: &mut Tables) {
        if self.hand_over.collect(tables) {
            self.dispatcher.unpark();
        }
    }

    /// Delivers the tables for the latest order if they are ready, and otherwise names the job that
    /// they wait for. A job for an earlier order is cancelled, unless another client wants it.
    pub fn serve(&self) -> Option<Job> {
        let mut status = self.status.lock();
        self.hand_over.free_returned();
        let changes = self.changes.load(Acquire);
        if changes == self.answered.load(Relaxed) {
            return None;
        }
        status.order.request = TableSettings::from_bits(self.request.load(Relaxed));
        status.ticket = if status.is_closed { None } else { self.fulfil(&mut status) };
        if status.ticket.is_none() {
            status.share = 0.0;
            self.answered.store(changes, Release);
        }
        status.ticket.as_ref().map(|ticket| ticket.job)
    }

    fn fulfil(&self, status: &mut Status) -> Option<Arc<Ticket>> {
        match status.order.tables() {
            Ok(tables) => {
                self.hand_over.deliver(tables);
                status.working_head = status.order.head.clone();
                None
            }
            Err(Unready::Running(ticket)) => Some(ticket),
            Err(Unready::Failed(error)) => {
                status.error = Some(error);
                let failed = std::mem::replace(&mut status.order.head, status.working_head.clone());
                let has_fallback = failed.key(None) != status.working_head.key(None);
                if has_fallback { self.fulfil(status) } else { None }
            }
        }
    }

    /// Returns once the latest order has been delivered or has failed.
    #[inline]
    pub fn wait(&self) {
        while self.answered.load(Acquire) != self.changes.load(Acquire) {
            self.serve().into_iter().for_each(Job::wait);
        }
    }

    /// Cancels the order for good.
    pub fn close(&self) {
        let mut status = self.status.lock();
        (status.is_closed, status.ticket) = (true, None);
    }
}

impl Status {
    /// Replaces the order's head, and says whether that is a change.
    pub fn set_head(&mut self, head: Head) -> bool {
        let is_new = self.order.head.key(None) != head.key(None);
        if is_new {
            (self.order.head, self.share, self.ticket) = (head, 0.0, None);
        }
        self.error = None;
        is_new
    }

    /// How far the order has come, from 0 to 1, while it is waiting for a job.
    pub fn progress(&mut self) -> Option<f32> {
        self.share = self.share.max(self.ticket.as_ref()?.progress.share());
        Some(self.share)
    }
}
