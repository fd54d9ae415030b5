//! The standalone program, in a real window and on a real sound server.

use tragus_dsp::{Ears, measures};
use tragus_tests::desktop::{Jack, Running, eventually, screen, xdotool};
use tragus_tests::*;

struct Desk {
    server: Option<Running>,
    _screen: Running,
    display: String,
    jack: Jack,
    folder: Folder,
}

impl Desk {
    fn new(name: &str) -> Self {
        let (folder, (screen, display)) = (Folder::default(), screen());
        let jack = Jack(format!("tragus-{name}-{}", std::process::id()));
        standalone();
        Self { server: Some(jack.start(&folder, 44_100)), _screen: screen, display, jack, folder }
    }

    /// Starts the program with `file`, and waits for its window and its ports.
    fn open(&self, file: &str) -> Running {
        let mut command = self.jack.command(&self.folder, standalone());
        command.env("DISPLAY", &self.display).args(["--device", "JACK", "--folder", "out", file]);
        let program = Running::start(&mut command);
        self.act("search --sync --onlyvisible --name ^Tragus$ windowmove 0 0 windowfocus --sync");
        self.outputs();
        program
    }

    fn act(&self, commands: &str) {
        xdotool(&self.display, commands);
    }

    fn outputs(&self) -> Vec<String> {
        eventually(|| Some(self.jack.ports(&self.folder, ":out_")).filter(|ports| ports.len() == 2))
    }

    fn record(&self) -> Ears<Vec<f32>> {
        let mut recorder = self.jack.command(&self.folder, "jack_rec");
        recorder.args(["-f", "heard.wav", "-d", "1", "-b", "24", "-B", "131072"]);
        succeeded(recorder.args(self.outputs()).output().unwrap());
        self.folder.read_wav("heard.wav")
    }
}

#[test]
#[ignore = "needs Xvfb, xdotool, Mesa and JACK"]
fn pitch_and_itd_are_right_at_the_servers_rate_also_after_it_has_gone_and_come_back() {
    let mut desk = Desk::new("pitch");
    let tone = |(n, noise): (usize, f32)| {
        0.2 * (n as f32 / 48.0 * std::f32::consts::TAU).sin() + 0.1 * noise
    };
    let input: Vec<f32> = noise(1, 48_000).into_iter().enumerate().map(tone).collect();
    desk.folder.write_wav("in.wav", RATE, &[&input]);
    let itd =
        |ears: &Ears<Vec<f32>>, rate: f64| measures::itd(ears.as_ref().map(Vec::as_slice), rate);
    let expected = itd(&desk.folder.render("--azimuth 60"), RATE.into());
    let mut program = desk.open("in.wav");
    desk.act("sleep 2 mousemove 60 612 sleep 0.3 click 1 sleep 0.5 key 6 0 Return sleep 0.5");
    for rate in [44_100, 96_000] {
        if rate != 44_100 {
            desk.server = None;
            desk.server = Some(desk.jack.start(&desk.folder, rate));
        }
        let is_right = |heard: &Ears<Vec<f32>>| {
            let power =
                tragus_dsp::internal::spectrum::Fourier::new(rate as usize).power(&heard.left);
            power[1000] > 0.9 * power.iter().sum::<f64>()
                && (itd(heard, rate.into()) - expected).abs() < 5e-6
        };
        // A busy computer may spoil a recording.
        assert!((0..10).any(|_| is_right(&desk.record())), "at {rate} Hz");
    }
    assert!(program.end().success());
}

#[test]
#[ignore = "needs Xvfb, xdotool, Mesa and JACK"]
fn the_program_opens_and_closes_50_times() {
    let desk = Desk::new("often");
    desk.folder.write_wav("in.wav", RATE, &[&noise(1, 48_000)]);
    assert!((0..50).all(|_| desk.open("in.wav").end().success()));
}

#[test]
#[ignore = "needs Xvfb, xdotool, Mesa and JACK"]
fn a_listening_test_that_is_killed_resumes_with_nothing_lost() {
    let desk = Desk::new("killed");
    let conditions = "[[condition]]\nname = 'A'\n[[condition]]\nname = 'B'\ngain = -1";
    desk.folder
        .write("plan.toml", format!("kind = 'abx'\nrepeats = 40\npractice = 0\n{conditions}"));
    let table = || {
        let files = desk.folder.path("out").read_dir().into_iter().flatten().flatten();
        let tables = files
            .map(|file| file.path())
            .filter(|file| file.extension().is_some_and(|end| end == "csv"));
        tables.map(|file| std::fs::read_to_string(file).unwrap()).collect::<String>()
    };
    let answer_until = |rows: usize| {
        eventually(|| {
            desk.act("key --delay 60 a b x Left Return");
            Some(table()).filter(|table| table.lines().count() > rows)
        })
    };
    let mut program = desk.open("plan.toml");
    desk.act("sleep 2 key --delay 200 p Tab Return");
    let before = answer_until(3);
    program.0.kill().unwrap();
    drop(program);

    // Without a name, the only entry that can be chosen is the one that resumes.
    let _program = desk.open("plan.toml");
    desk.act("sleep 2 key --delay 200 Tab Return");
    let after = answer_until(8);
    let trials = after.lines().skip(1).map(|row| row.split(',').nth(1).unwrap().parse().unwrap());
    assert!(after.starts_with(&before) && trials.zip(1..).all(|(trial, n): (u32, u32)| trial == n));
}
