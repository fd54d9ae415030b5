//! Output files that appear whole or not at all.

use anyhow::{Context, Result, ensure};
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A name for a new file in `folder`: `words` made safe for any system, the time in UTC, and a number
/// if that is taken with any of the `extensions`. The folder is made if need be.
pub fn fresh_name(folder: &Path, words: &str, extensions: &[&str]) -> Result<PathBuf> {
    std::fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {}", folder.display()))?;
    let parts: Vec<&str> =
        words.split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty()).collect();
    let now = time::UtcDateTime::now();
    let stem = format!(
        "{}-{}-{:02}{:02}",
        parts.join("-").chars().take(50).collect::<String>(),
        now.date(),
        now.hour(),
        now.minute()
    );
    let mut names = (1..1000).map(|number| {
        folder.join(if number == 1 { stem.clone() } else { format!("{stem}-{number}") })
    });
    // Making the file claims the name against any other program that wants it.
    let is_claimed = |name: &PathBuf| {
        extensions.iter().all(|extension| !name.with_extension(extension).exists())
            && File::create_new(name.with_extension(extensions[0])).is_ok()
    };
    names
        .find(is_claimed)
        .map(|name| name.with_extension(extensions[0]))
        .with_context(|| format!("cannot write in {}", folder.display()))
}

/// The extension of `path` in lower case, if it has one. It must be among the `allowed` ones, which
/// describe what is going to be written. So must that of a file that `path` is a link to.
pub fn check_extension(path: &Path, allowed: &[&str]) -> Result<Option<String>> {
    let extension = |path: &Path| Some(path.extension()?.to_string_lossy().to_lowercase());
    let (named, linked) =
        (extension(path), path.canonicalize().ok().and_then(|target| extension(&target)));
    if let (Some(named), Some(linked)) = (&named, &linked) {
        ensure!(named == linked, "{} is a link to a .{linked} file", path.display());
    }
    let found = named.or(linked);
    ensure!(
        found.as_deref().is_none_or(|found| allowed.contains(&found)),
        "{} should end in .{}",
        path.display(),
        allowed.join(" or .")
    );
    Ok(found)
}

/// A file that is written under another name beside its destination, and removed if dropped.
pub struct Output {
    file: NamedTempFile,
    destination: PathBuf,
}

impl Output {
    /// Starts the file for `path`, which must be none of the files in `inputs`.
    pub fn create(path: &Path, inputs: &[&Path]) -> Result<Self> {
        // Following links keeps them pointing at the result, and shows up a disguised input.
        let destination = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let name = path.display();
        for input in inputs {
            ensure!(
                !same_file::is_same_file(input, path).unwrap_or(false),
                "{name} is an input; choose another name for the output"
            );
        }
        ensure!(!destination.is_dir(), "{name} is a folder; name a file for the output");
        ensure!(destination.is_file() || !destination.exists(), "{name} is not an ordinary file");
        let folder = destination
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        ensure!(
            folder.is_dir(),
            "cannot write {name}: the folder {} does not exist",
            folder.display()
        );
        // The usual permissions, rather than a temporary file's private ones.
        let file = tempfile::Builder::new()
            .prefix(".tragus-")
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path))
            .with_context(|| format!("cannot write {name}"))?;
        Ok(Self { file, destination })
    }

    /// The file to write to.
    pub fn file(&mut self) -> &mut File {
        self.file.as_file_mut()
    }

    /// The folder that it is in.
    pub fn folder(&self) -> &Path {
        self.file.path().parent().unwrap_or(Path::new("."))
    }

    /// Puts the file in its place.
    pub fn finish(self) -> Result<()> {
        let Self { file, destination } = self;
        let moved = file.persist(&destination).map_err(|failure| failure.error);
        moved.map(drop).with_context(|| format!("cannot write {}", destination.display()))
    }

    /// Writes `bytes`, waits until they are on the disk, and puts the file in its place.
    pub fn finish_with(mut self, bytes: &[u8]) -> Result<()> {
        let written = self.file.write_all(bytes).and_then(|()| self.file.as_file().sync_all());
        written.with_context(|| format!("cannot write {}", self.destination.display()))?;
        self.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unfinished_file_leaves_the_old_one_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        Output::create(&path, &[]).unwrap().finish_with(b"old").unwrap();
        Output::create(&path, &[]).unwrap().file().write_all(b"half").unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }

    #[test]
    fn an_input_is_refused_under_any_name() {
        let folder = tempfile::tempdir().unwrap();
        let (input, link) = (folder.path().join("in"), folder.path().join("link"));
        std::fs::write(&input, "precious").unwrap();
        std::fs::hard_link(&input, &link).unwrap();
        for name in [folder.path().join(".").join("in"), link] {
            assert!(
                Output::create(&name, &[&input]).err().unwrap().to_string().contains("is an input")
            );
        }
    }
}
