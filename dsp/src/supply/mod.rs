//! Keeps each renderer supplied with the tables for its head, headphones and settings.
//!
//! A change becomes an [`TableOrder`]. The [`dispatcher`] gathers its parts from the [`cache`]s, which
//! have the pool design what is missing, and the [`hand_over`] takes them to the audio thread.

mod cache;
mod client;
mod dispatcher;
mod hand_over;
mod order;

use crate::design::tables::{TableSettings, Tables};
use crate::error::Error;
use crate::headphones::Headphones;
use crate::heads::Head;
use crate::pool::Lease;
use crate::settings::{SceneSettings, Settings};
use client::Client;
use order::TableOrder;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The audio thread's end. Dropping it cancels the work that nobody else wants.
pub struct Supply {
    tables: Tables,
    client: Arc<Client>,
}

impl Supply {
    /// Waits for the first tables.
    pub fn start(
        head: Head,
        request: TableSettings,
        ambisonic_orders: Option<RangeInclusive<usize>>,
        sample_rate: f64,
    ) -> Result<Self, Error> {
        let _pool = Lease::new()?;
        let order = TableOrder {
            head,
            headphones: Headphones::default(),
            request,
            ambisonic_orders,
            sample_rate,
        };
        let tables = cache::wait_for(|| order.tables())?;
        Ok(Self { tables, client: dispatcher::register(order)? })
    }

    pub fn tables(&self) -> &Tables {
        &self.tables
    }

    pub fn remote(&self) -> Remote {
        Remote(Arc::clone(&self.client))
    }

    pub fn ask_for(&self, request: TableSettings) {
        self.client.ask_for(request);
    }

    /// Takes new tables if there are any, and sends the old ones back to be freed.
    pub fn collect(&mut self) {
        self.client.collect(&mut self.tables);
    }

    /// Waits until the tables are those last asked for, or cannot be made.
    pub fn wait(&mut self) {
        self.client.wait();
        self.collect();
    }
}

impl Drop for Supply {
    fn drop(&mut self) {
        dispatcher::unregister(&self.client);
    }
}

/// Changes the head and the headphones of a [`Renderer`](crate::Renderer) or a
/// [`Scene`](crate::Scene), from any thread but the audio thread.
#[derive(Clone)]
pub struct Remote(Arc<Client>);

impl Remote {
    /// Has `head` prepared in the background. The sound goes on meanwhile, and then fades to it.
    pub fn set_head(&self, head: Head) {
        let mut status = self.0.status.lock();
        if status.set_head(head) {
            self.0.announce_change();
        }
    }

    /// Fades to a correction for the listener's headphones. The default one does nothing.
    pub fn set_headphones(&self, headphones: Headphones) {
        let mut status = self.0.status.lock();
        if status.order.headphones != headphones {
            status.order.headphones = headphones;
            self.0.announce_change();
        }
    }

    /// How far the preparation in the background has come, from 0 to 1, while there is one.
    pub fn progress(&self) -> Option<f32> {
        self.0.serve();
        self.0.status.lock().progress()
    }

    /// Why the head that was last set could not be prepared, if it could not. The renderer then
    /// keeps the head before it, and follows every other change.
    pub fn error(&self) -> Option<Error> {
        self.0.status.lock().error.clone()
    }

    /// Waits until the renderer's next frame can have the tables for `settings`, with the head and
    /// headphones last set, or until those have failed. The audio thread need not be running.
    #[doc(hidden)]
    pub fn wait_for(&self, settings: &Settings) {
        let request =
            TableSettings::of(&SceneSettings::from(settings).sanitised(&SceneSettings::default()));
        // Asking at once cancels the work for the settings before. Asking again afterwards overrules
        // a block that had begun with those.
        self.0.ask_for(request);
        let order = TableOrder { request, ..self.order() };
        let _kept_in_cache = cache::wait_for(|| order.tables());
        self.0.ask_for(request);
        self.0.wait();
    }

    pub(crate) fn sample_rate(&self) -> f64 {
        self.0.status.lock().order.sample_rate
    }

    /// The samples for which the headphone correction that was last set rings.
    pub(crate) fn correction_tail(&self) -> usize {
        let order = self.order();
        cache::wait_for(|| order.correction()).map_or(0, |cascade| cascade.tail)
    }

    fn order(&self) -> TableOrder {
        self.0.status.lock().order.clone()
    }
}
