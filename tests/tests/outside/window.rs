//! The editor's share of the host's contract, in both formats, in a real window under Xvfb.

use crate::bounces::{sparse_state, started, with_headphones};
use serde_json::json;
use std::io::Write;
use tragus_dsp::Mode;
use tragus_tests::daw::{Daw, FORMATS, Notice, PluginFormat, Take};
use tragus_tests::desktop::{eventually, screen, xdotool};
use tragus_tests::*;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

/// The colour of the source.
const AMBER: [u8; 3] = [0x6b, 0xc4, 0xff];

/// A set that takes seconds to prepare.
const DENSE_SET: &str = "nearfield/HRIR_L2702_NF150.sofa";

/// Places in an editor of the default size, in points.
const AZIMUTH_NUMBER: &str = "60 572";
const BYPASS: &str = "964 23";
const EARS_PAGE: &str = "500 457";
const OPEN_HEAD: &str = "530 492";
const HEADPHONES_PAGE: &str = "570 457";
const OPEN_HEADPHONES: &str = "340 492";
const PICKER_PATH: &str = "700 100";
const PROJECT_PAGE: &str = "728 457";
const EARS_ON_ALL_TRACKS: &str = "570 492";
const ZOOM: &str = "895 23";
const ZOOM_OF_75: &str = "890 86";

/// A host's window with the plugin's editor in it.
struct Desktop {
    x11: RustConnection,
    /// The window that takes the host's keys, and the one within it that the editor is given.
    top: Window,
    parent: Window,
}

impl Desktop {
    /// Runs the calling test alone on a screen of its own, and gives that run the desktop.
    fn own() -> Option<Self> {
        if !is_alone() {
            let (_server, display) = screen();
            Folder::default().run_alone(&[("DISPLAY", &display)]);
            return None;
        }
        let (x11, _) = x11rb::connect(None).unwrap();
        let create = |within, events| {
            let (window, class) = (x11.generate_id().unwrap(), WindowClass::INPUT_OUTPUT);
            let attributes = CreateWindowAux::new().event_mask(events).background_pixel(0);
            x11.create_window(0, window, within, 0, 0, 1400, 900, 0, class, 0, &attributes)
                .unwrap();
            x11.map_window(window).unwrap().check().unwrap();
            window
        };
        let top = create(x11.setup().roots[0].root, EventMask::KEY_PRESS | EventMask::FOCUS_CHANGE);
        let parent = create(top, EventMask::NO_EVENT);
        Some(Self { x11, top, parent })
    }

    fn open(&self, daw: &mut dyn Daw, scale: Option<f64>) -> [u32; 2] {
        self.x11.set_input_focus(InputFocus::PARENT, self.top, 0_u32).unwrap().check().unwrap();
        let size = daw.open_editor(self.parent, scale);
        eventually(|| self.source());
        size
    }

    fn editor(&self) -> Window {
        self.x11.query_tree(self.parent).unwrap().reply().unwrap().children[0]
    }

    fn editor_size(&self) -> [u32; 2] {
        let geometry = self.x11.get_geometry(self.editor()).unwrap().reply().unwrap();
        [geometry.width, geometry.height].map(u32::from)
    }

    fn editor_has_focus(&self) -> bool {
        self.x11.get_input_focus().unwrap().reply().unwrap().focus == self.editor()
    }

    /// The centre of the source in the top view.
    fn source(&self) -> Option<[usize; 2]> {
        let (root, top, width) = (self.x11.setup().roots[0].root, 60, 380);
        let image =
            self.x11.get_image(ImageFormat::Z_PIXMAP, root, 0, top as i16, width as u16, 400, !0);
        let pixels = image.unwrap().reply().unwrap().data;
        let amber = pixels.chunks(4).enumerate().filter(|(_, pixel)| pixel[..3] == AMBER);
        let (count, x, y) = amber
            .fold((0, 0, 0), |(count, x, y), (at, _)| (count + 1, x + at % width, y + at / width));
        (count > 0).then(|| [x / count, top + y / count])
    }

    fn act(&self, commands: &str) {
        xdotool(&std::env::var("DISPLAY").unwrap(), commands);
    }

    /// Presses the button at `place`, and waits for a frame that has seen it, which gives the focus
    /// back. egui would begin a drag wherever the pointer is at that frame.
    fn press(&self, place: &str) {
        self.act(&format!("mousemove {place} sleep 0.4"));
        self.keys_for_the_host();
        self.act("mousedown 1");
        let mut events = std::iter::from_fn(|| self.x11.poll_for_event().unwrap());
        eventually(|| events.find(|event| matches!(event, Event::FocusIn(_))));
    }

    fn click(&self, place: &str) {
        self.act(&format!("mousemove {place} sleep 0.4 click 1 sleep 0.4"));
    }

    /// Clicks a text field, and replaces what it holds.
    fn enter(&self, place: &str, text: &str) {
        self.click(place);
        eventually(|| self.editor_has_focus().then_some(()));
        self.act("sleep 0.4 key ctrl+a");
        self.act(&format!("type {text}"));
        self.act("key space Return");
    }

    /// The keys that have been pressed in the host's window since the last call.
    fn keys_for_the_host(&self) -> usize {
        self.x11.sync().unwrap();
        let events = std::iter::from_fn(|| self.x11.poll_for_event().unwrap());
        events.filter(|event| matches!(event, Event::KeyPress(_))).count()
    }
}

/// Serves the plugin until it has said `last`, and returns all that it has said.
#[track_caller]
fn notices_until(daw: &mut dyn Daw, last: Notice) -> Vec<Notice> {
    let mut notices = Vec::new();
    eventually(|| {
        notices.extend(daw.serve());
        notices.contains(&last).then_some(())
    });
    notices
}

fn edit(step: &str) -> Notice {
    Notice::Edit(step.into())
}

/// An instance whose host has played a block, and has then stopped sending any without a word.
fn stalled(format: PluginFormat) -> Box<dyn Daw> {
    let mut daw = format.load();
    daw.activate(RATE.into());
    daw.play(&Take::of(vec![0.0; 256]));
    daw
}

#[test]
#[ignore = "needs Xvfb, xdotool and Mesa"]
fn while_no_blocks_come_the_editor_follows_the_host_and_its_edits_reach_the_ui_thread() {
    let Some(desktop) = Desktop::own() else { return };
    for format in FORMATS {
        let mut daw = stalled(format);
        desktop.open(&mut *daw, None);
        daw.set("Azimuth", "-90");
        let [x, y] = eventually(|| desktop.source().filter(|&[x, _]| x > 280));

        desktop.press(&format!("{x} {y}"));
        desktop.act("mousemove 100 238");
        eventually(|| desktop.source().filter(|&[x, _]| x < 110));
        desktop.act("mouseup 1");
        // Both hosts refuse a call on another thread, and the VST3 host one out of order.
        let notices = notices_until(&mut *daw, edit("end Azimuth"));
        assert!(notices.contains(&edit("begin Azimuth")) && notices.contains(&edit("set Azimuth")));
        let saved = daw.save()["params"]["azimuth"]["f32"].as_f64().unwrap();
        assert!((saved - 90.0).abs() < 3.0, "{format:?}: {saved}");

        desktop.click(BYPASS);
        eventually(|| (daw.text("Bypass") == "On").then_some(()));
        assert_eq!(daw.play(&Take::of(noise(1, 4800))).offences, Default::default());
        daw.close_editor();
        assert_eq!(daw.serve(), ["begin Bypass", "set Bypass", "end Bypass"].map(edit));
    }
}

#[test]
#[ignore = "needs Xvfb, xdotool and Mesa"]
fn keys_go_to_the_host_except_while_a_number_is_typed() {
    let Some(desktop) = Desktop::own() else { return };
    for format in FORMATS {
        let mut daw = stalled(format);
        desktop.open(&mut *daw, None);
        let expect_keys = |moment: &str| {
            eventually(|| (!desktop.editor_has_focus()).then_some(()));
            desktop.act("key space r Left");
            assert_eq!(desktop.keys_for_the_host(), 3, "{format:?} {moment}");
        };
        desktop.act("mousemove 500 20 sleep 0.4");
        expect_keys("under the pointer");
        desktop.click(BYPASS);
        notices_until(&mut *daw, edit("end Bypass"));
        expect_keys("after a click");

        desktop.enter(AZIMUTH_NUMBER, "35");
        eventually(|| (daw.text("Azimuth") == "35.0°").then_some(()));
        assert_eq!(desktop.keys_for_the_host(), 0, "{format:?}");
        expect_keys("after typing");
        daw.close_editor();
    }
}

#[test]
#[ignore = "needs Xvfb, xdotool and Mesa"]
fn a_content_scale_works_before_and_after_opening_whatever_the_desktops_own() {
    let Some(desktop) = Desktop::own() else { return };
    let mut unscaled = None;
    for (format, dpi) in FORMATS.into_iter().flat_map(|format| [(format, 96), (format, 120)]) {
        let (root, setting) = (desktop.x11.setup().roots[0].root, format!("Xft.dpi:\t{dpi}\n"));
        let (property, kind) = (AtomEnum::RESOURCE_MANAGER, AtomEnum::STRING);
        let request = desktop.x11.change_property8(
            PropMode::REPLACE,
            root,
            property,
            kind,
            setting.as_bytes(),
        );
        request.unwrap().check().unwrap();
        let mut expect = |daw: &mut dyn Daw, scale: f64| {
            let size = [1040.0, 600.0].map(|points| (points * scale).round() as u32);
            eventually(|| {
                (daw.editor_size() == size && desktop.editor_size() == size).then_some(())
            });
            // The picture is scaled along with the window.
            let place: [usize; 2] = *unscaled.get_or_insert_with(|| desktop.source().unwrap());
            let is_near = |found: [usize; 2]| {
                (0..2).all(|axis| (found[axis] as f64 - scale * place[axis] as f64).abs() < 4.0)
            };
            eventually(|| desktop.source().filter(|&found| is_near(found)));
        };

        let mut daw = format.load();
        desktop.open(&mut *daw, None);
        expect(&mut *daw, f64::from(dpi) / 96.0);
        daw.close_editor();
        assert_eq!(desktop.open(&mut *daw, Some(1.3)), [1352, 780]);
        assert_eq!(desktop.editor_size(), [1352, 780]);
        expect(&mut *daw, 1.3);
        for scale in [1.0, 1.2] {
            daw.scale_editor(scale);
            expect(&mut *daw, scale);
        }

        // The corner resizes the window, and the project keeps the size in points.
        desktop.press("1243 715");
        desktop.act("mousemove 1123 655");
        eventually(|| {
            (daw.editor_size() == [1128, 660] && desktop.editor_size() == [1128, 660]).then_some(())
        });
        desktop.act("mouseup 1");
        daw.resize_editor([1200, 720]);
        daw.close_editor();
        let mut reopened = format.load();
        reopened.load(&daw.save());
        assert_eq!(desktop.open(&mut *reopened, Some(1.0)), [1000, 600]);
        reopened.close_editor();
    }
}

#[test]
#[ignore = "needs Xvfb, xdotool and Mesa"]
fn a_zoom_resizes_the_window_and_the_next_one_too() {
    let Some(desktop) = Desktop::own() else { return };
    let mut daw = stalled(PluginFormat::Vst3);
    desktop.open(&mut *daw, None);
    let [x, y] = desktop.source().unwrap();
    desktop.click(ZOOM);
    desktop.click(ZOOM_OF_75);
    eventually(|| {
        (daw.editor_size() == [780, 450] && desktop.editor_size() == [780, 450]).then_some(())
    });
    let is_scaled =
        |[new_x, new_y]: &[usize; 2]| new_x.abs_diff(x * 3 / 4) + new_y.abs_diff(y * 3 / 4) < 5;
    eventually(|| desktop.source().filter(is_scaled));
    daw.close_editor();
    let mut next = stalled(PluginFormat::Clap);
    assert_eq!(desktop.open(&mut *next, None), [780, 450]);
    next.close_editor();
}

/// The process's CPU time in seconds.
fn cpu_seconds() -> f64 {
    let threads = std::fs::read_dir("/proc/self/task").unwrap().flatten();
    let statistics =
        threads.flat_map(|thread| std::fs::read_to_string(thread.path().join("schedstat")));
    1e-9 * statistics
        .map(|line| line.split(' ').next().unwrap().parse::<f64>().unwrap())
        .sum::<f64>()
}

#[test]
#[ignore = "needs Xvfb, xdotool and Mesa"]
fn forty_tracks_take_one_set_without_a_gap_or_an_allocation_and_keep_it_without_its_file() {
    let Some(desktop) = Desktop::own() else { return };
    // The set's file is gone as soon as this state has been made.
    let chosen = with_headphones(sparse_state(12, &[("Head Radius", "10")]));
    let take = Take::of(noise(1, 1920));
    for format in FORMATS {
        let mut first = started(format, &chosen, Mode::Live);
        let expected = first.play(&take).ears;
        let mut tracks = Vec::from_iter((0..40).map(|_| stalled(format)));
        let mut bus = format.load_from(&plugins().surround);
        for (index, track) in tracks.iter_mut().enumerate() {
            track.set("Azimuth", &(47 * index + 20).to_string());
            track.set("Distance", &(0.25 * 1.1_f64.powi(index as i32)).to_string());
            track.play(&take);
        }
        desktop.open(&mut *first, None);
        desktop.click(PROJECT_PAGE);
        desktop.act("mousemove 1300 800 sleep 3");
        let before = cpu_seconds();
        std::thread::sleep(std::time::Duration::from_secs(4));
        println!(
            "{format:?}: the idle editor takes {:.2} % of a core",
            25.0 * (cpu_seconds() - before)
        );

        // Each block's level is near that of the same noise before the change.
        let levels = |track: &mut Box<dyn Daw>| {
            let played = track.play(&take);
            assert_eq!(played.offences, Default::default());
            let energy = |block: &[f32]| block.iter().map(|sample| sample * sample).sum::<f32>();
            Vec::from_iter(played.ears.left.chunks(192).map(energy))
        };
        let steady = Vec::from_iter(tracks.iter_mut().map(levels));
        desktop.act(&format!("mousemove {EARS_ON_ALL_TRACKS} sleep 0.4 click 1"));
        let mut rounds_since = 0;
        eventually(|| {
            for (track, steady) in tracks.iter_mut().zip(&steady) {
                assert!(levels(track).iter().zip(steady).all(|(now, steady)| *now > 0.1 * steady));
            }
            rounds_since += usize::from(tracks[39].text("Head Radius") == "10.0 cm");
            (rounds_since == 10).then_some(())
        });
        first.close_editor();

        for track in &mut tracks {
            assert!(notices_until(&mut **track, Notice::Dirty).contains(&Notice::Values));
            track.set("Azimuth", "0");
            track.set("Distance", "1");
            let mut reopened = started(format, &track.save(), Mode::Live);
            assert!(difference_db(&reopened.play(&take).ears, &expected) < -100.0);
        }
        notices_until(&mut *bus, Notice::Dirty);
        assert_eq!(bus.save()["fields"]["tragus"], first.save()["fields"]["tragus"]);
    }
}

/// Picks the file at `path` on a `page` of the editor, whose button for that is at `open`.
fn pick(desktop: &Desktop, page: &str, open: &str, path: &std::path::Path) {
    desktop.click(page);
    desktop.click(open);
    desktop.enter(PICKER_PATH, path.to_str().unwrap());
}

#[test]
#[ignore = "needs Xvfb, xdotool and Mesa"]
fn loading_a_head_or_headphones_marks_the_project_as_changed() {
    let Some(desktop) = Desktop::own() else { return };
    let folder = Folder::default();
    folder.write_sofa("mine.sofa", &sparse_kemar(12));
    folder.write("cans.txt", "Preamp: -3 dB");
    for format in FORMATS {
        let mut daw = stalled(format);
        desktop.open(&mut *daw, None);
        for (page, open, file, name) in [
            (EARS_PAGE, OPEN_HEAD, "mine.sofa", "mine"),
            (HEADPHONES_PAGE, OPEN_HEADPHONES, "cans.txt", "cans"),
        ] {
            assert!(!daw.serve().contains(&Notice::Dirty));
            pick(&desktop, page, open, &folder.path(file));
            notices_until(&mut *daw, Notice::Dirty);
            let saved = daw.save();
            assert!(
                saved["fields"]["tragus"]
                    .as_str()
                    .unwrap()
                    .contains(&format!(r#""name":"{name}""#))
            );
        }
        daw.close_editor();
    }
}

#[test]
#[ignore = "needs Xvfb, xdotool and Mesa"]
fn a_file_that_is_slow_to_come_holds_up_neither_the_editor_nor_the_plugins_end() {
    let Some(desktop) = Desktop::own() else { return };
    let folder = Folder::default();
    for format in FORMATS {
        for is_destroyed in [false, true] {
            // A named pipe stands for a disk that does not answer until the test lets it.
            let slow = folder.path(&format!("{format:?}-{is_destroyed}.txt"));
            succeeded(folder.command("mkfifo").arg(&slow).output().unwrap());
            let mut daw = stalled(format);
            desktop.open(&mut *daw, None);
            pick(&desktop, HEADPHONES_PAGE, OPEN_HEADPHONES, &slow);
            let mut options = std::fs::File::options();
            std::os::unix::fs::OpenOptionsExt::custom_flags(options.write(true), libc::O_NONBLOCK);
            let mut disk = eventually(|| options.open(&slow).ok());

            daw.close_editor();
            assert!(!daw.serve().contains(&Notice::Dirty));
            let daw = Some(daw).filter(|_| !is_destroyed);
            disk.write_all(b"Preamp: -3 dB").unwrap();
            drop(disk);
            // The load goes on without the editor, and still reaches the host.
            daw.into_iter().for_each(|mut daw| _ = notices_until(&mut *daw, Notice::Dirty));
        }
    }
}

/// The clock ticks for which a process or a thread has run, by its folder in `/proc`.
fn ticks(folder: &std::path::Path) -> u64 {
    let stat = std::fs::read_to_string(folder.join("stat")).unwrap_or_default();
    let fields = stat.rsplit(") ").next().unwrap().split(' ');
    fields.skip(11).take(2).map(|field| field.parse::<u64>().unwrap()).sum()
}

/// The process then ends in the middle of the preparation, as when a host quits.
fn close_during_a_long_preparation(format: PluginFormat) {
    let Some(desktop) = Desktop::own() else { return };
    let pool = || {
        let threads = std::fs::read_dir("/proc/self/task").unwrap().flatten();
        let name = |thread: &std::path::PathBuf| std::fs::read_to_string(thread.join("comm"));
        threads
            .map(|thread| thread.path())
            .filter(move |thread| name(thread).is_ok_and(|name| name.starts_with("tragus-pool")))
    };
    let work = || ticks("/proc/self".as_ref());
    let field = json!({"version": 1, "head": {"kind": "file", "path": shared(DENSE_SET)}});
    let state = json!({"params": {}, "fields": {"tragus": field.to_string()}});

    // The yardstick is the work of a whole preparation, for another rate than the editor's.
    let mut daw = format.load();
    daw.load(&state);
    let before = work();
    daw.set_mode(Mode::Offline);
    daw.activate(44_100.0);
    daw.play(&Take::of(vec![0.0; 512]));
    let whole = work() - before;
    drop(daw);

    // The plugin is not active, so only the editor's plots need the set prepared.
    let mut daw = format.load();
    daw.load(&state);
    eventually(|| (pool().count() == 0).then_some(()));
    desktop.open(&mut *daw, None);
    eventually(|| (pool().map(|thread| ticks(&thread)).sum::<u64>() > whole / 10).then_some(()));
    let before = work();
    daw.close_editor();
    drop(daw);
    let closing = work() - before;
    println!("closing took {closing} ticks, and a preparation {whole}");
    assert!(closing < whole / 2, "closing has waited for the preparation");
}

#[test]
#[ignore = "needs Xvfb, Mesa and ../shared/data"]
fn a_long_preparation_does_not_hold_up_the_end_of_a_vst3() {
    close_during_a_long_preparation(PluginFormat::Vst3);
}

#[test]
#[ignore = "needs Xvfb, Mesa and ../shared/data"]
fn a_long_preparation_does_not_hold_up_the_end_of_a_clap() {
    close_during_a_long_preparation(PluginFormat::Clap);
}
