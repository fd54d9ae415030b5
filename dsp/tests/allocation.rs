//! What the renderer allocates, seen by an allocator that counts.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use tragus_dsp::*;

struct Counting;

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
    static BYTES: Cell<usize> = const { Cell::new(0) };
}

// SAFETY: Every call goes on to the system's allocator unchanged.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.set(CALLS.get() + 1);
        BYTES.set(BYTES.get() + layout.size());
        // SAFETY: The caller's promises are those that `System` asks for.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        CALLS.set(CALLS.get() + 1);
        // SAFETY: `System` allocated this pointer, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn random_settings(random: &mut fastrand::Rng) -> Settings {
    let mut settings = Settings::default();
    settings.position = Position::new(
        360.0 * random.f64(),
        180.0 * random.f64() - 90.0,
        0.1 + 3.0 * random.f64().powi(3),
    );
    settings.rolloff = random.f64();
    settings.boost_limit_db = 6.0 + 20.0 * random.f64();
    settings.head_radius = random.bool().then(|| 0.06 + 0.06 * random.f64());
    settings.engine = *random.choice(Engine::ALL).unwrap();
    settings.near_field = *random.choice(NearField::ALL).unwrap();
    settings.equalisation = *random.choice(Equalisation::ALL).unwrap();
    settings.input = *random.choice(Input::ALL).unwrap();
    settings.width = 180.0 * random.f64();
    settings.gain_db = -12.0 * random.f64();
    settings.room = random.f64() - 0.3;
    (settings.room_size, settings.decay, settings.damping) =
        (25.0 * random.f64(), 3.0 * random.f64(), random.f64());
    (settings.air, settings.doppler) = (random.bool(), random.bool());
    settings.orientation =
        Orientation { yaw: 360.0 * random.f64(), pitch: 40.0 * random.f64(), roll: 9.0 };
    settings.bypass = random.u8(..8) == 0;
    settings
}

#[test]
fn the_audio_thread_neither_allocates_nor_frees_while_everything_changes() {
    // Offline, every change of tables is sure to cross the channels. The way across is the same.
    for (mode, blocks) in [(Mode::Live, 3000), (Mode::Offline, 12)] {
        let mut random = fastrand::Rng::with_seed(5);
        let mut renderer =
            Renderer::new(48_000.0, Head::Kemar, &Settings::default(), mode).unwrap();
        let remote = renderer.remote();
        for block in 0..blocks {
            if block == blocks * 3 / 4 {
                remote.set_head(Head::Sphere);
                let mut headphones = Headphones::default();
                headphones
                    .add_band(
                        Band { shape: Shape::Peak, hz: 900.0, gain_db: 4.0, q: 2.0 },
                        Ears::new(true, true),
                    )
                    .unwrap();
                remote.set_headphones(headphones);
            }
            let len = random.usize(..=512);
            let loudness = f32::from(block % 50 < 40);
            let mut ears = [[0; 512]; 2].map(|ear| ear.map(|_| loudness * (random.f32() - 0.5)));
            let [left, right] = &mut ears;

            let before = CALLS.get();
            renderer.set(&random_settings(&mut random));
            if block % 200 == 11 {
                renderer.reset();
            }
            renderer.process(&mut left[..len], &mut right[..len]);
            assert_eq!(CALLS.get(), before, "{mode:?}, block {block}");
            assert!(ears.as_flattened().iter().all(|sample| sample.is_finite()));
        }
    }
}

#[test]
fn a_further_instance_takes_under_a_megabyte() {
    let make = || {
        let before = BYTES.get();
        (
            Renderer::new(96_000.0, Head::Kemar, &Settings::default(), Mode::Live).unwrap(),
            BYTES.get() - before,
        )
    };
    let ((_first, first_bytes), (_second, second_bytes)) = (make(), make());
    assert!(first_bytes > 1_000_000 && second_bytes < 1_000_000, "{first_bytes}, {second_bytes}");
}
