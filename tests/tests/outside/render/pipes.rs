//! Standard input and output.

use super::with_noise;
use std::fs::File;
use std::io::Write;
use std::process::{Command, Stdio};
use tragus_tests::*;

fn render(folder: &Folder, arguments: &str) -> Command {
    let mut command = folder.command(program());
    command.arg("render").args(arguments.split(' '));
    command
}

#[test]
fn a_pipe_carries_the_same_samples_as_a_file() {
    let folder = with_noise();
    folder.render("--bits 16");
    let expected = std::fs::read(folder.path("out.wav")).unwrap();
    let mut command = render(&folder, "- - --bits 16");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut pipe, input) =
        (child.stdin.take().unwrap(), std::fs::read(folder.path("in.wav")).unwrap());
    std::thread::spawn(move || pipe.write_all(&input));
    let piped = child.wait_with_output().unwrap().stdout;
    assert_eq!(piped[72..80], *b"data\xff\xff\xff\xff");
    assert!(piped[80..] == expected[80..]);
}

#[test]
fn standard_output_states_its_length_wherever_it_can() {
    let folder = with_noise();
    let expected = folder.render("");
    let redirected = File::create(folder.path("redirected.wav")).unwrap();
    succeeded(render(&folder, "in.wav -").stdout(redirected).output().unwrap());
    assert!(folder.read_wav("redirected.wav") == expected);
    folder.write("piped.wav", folder.tragus("render in.wav - --normalise").stdout);
    assert!(folder.read_wav("piped.wav") == folder.render("--normalise"));
}

#[test]
#[cfg(unix)]
fn a_file_that_is_appended_to_gets_what_a_pipe_would() {
    let folder = with_noise();
    let appended = File::options().create(true).append(true).open(folder.path("out.wav")).unwrap();
    succeeded(render(&folder, "in.wav -").stdout(appended).output().unwrap());
    assert!(
        std::fs::read(folder.path("out.wav")).unwrap() == folder.tragus("render in.wav -").stdout
    );
}

#[test]
fn a_redirection_cannot_overwrite_the_input() {
    let folder = with_noise();
    let open = || File::options().read(true).write(true).open(folder.path("in.wav")).unwrap();
    for output in [
        render(&folder, "- in.wav").stdin(open()).output(),
        render(&folder, "in.wav -").stdout(open()).output(),
    ] {
        assert!(String::from_utf8_lossy(&output.unwrap().stderr).contains("is an input"));
    }
}

#[test]
fn a_closed_pipe_ends_the_render_with_a_message() {
    let (folder, (_, writer)) = (with_noise(), std::io::pipe().unwrap());
    let output = render(&folder, "in.wav -").stdout(writer).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write the output"));
}

#[test]
#[cfg(unix)]
fn an_interruption_ends_the_wait_for_a_stalled_pipe_and_leaves_no_file() {
    let folder = Folder::default();
    let mut child = render(&folder, "- out.wav").stdin(Stdio::piped()).spawn().unwrap();
    let _stalled = child.stdin.take();
    let files = || folder.path(".").read_dir().unwrap().count();
    while files() == 0 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    succeeded(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).output().unwrap(),
    );
    assert_eq!((child.wait().unwrap().code(), files()), (Some(1), 0));
}
