//! One condition of a plan. Its keys are the flags of `tragus render`.

use super::schema::{Keys, TestKind};
use super::script::Script;
use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser};
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::Path;
use toml::{Spanned, Value};
use tragus_dsp::internal::Extrapolator;
use tragus_dsp::{Head, Headphones, NearField, Settings};
use tragus_files::path::SourcePath;
use tragus_files::{headphones, heads, text};
use tragus_flags::{PositionFlags, ReversalFlags, SoundFlags};

/// The keys that would move the source of a localisation away from its position.
const MOVING: [&str; 5] = ["azimuth", "elevation", "distance", "orbit", "path"];

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Flags {
    #[command(flatten)]
    position: PositionFlags,
    #[command(flatten)]
    sound: SoundFlags,
    #[command(flatten)]
    reversal: ReversalFlags,
}

/// One way to render a sound.
#[derive(Clone)]
pub struct Condition {
    /// What results call it.
    pub name: String,
    /// All but the position.
    pub settings: Settings,
    /// Where the source goes, over and over.
    pub path: SourcePath,
    /// Turns a second around the head.
    pub orbit: f64,
    /// Whose ears it is heard through.
    pub head: Head,
    /// The correction for the headphones.
    pub headphones: Headphones,
    /// What is wrong with its head, in words.
    pub warnings: Vec<String>,
}

impl Condition {
    /// The condition that has its `own` keys, and the `common` ones that those leave out.
    pub(super) fn check(
        script: &Script,
        kind: TestKind,
        common: &Keys,
        own: &Keys,
    ) -> Result<Self> {
        let spelled = |(key, value): (&Spanned<String>, &Value)| {
            (
                key.get_ref().to_lowercase().replace('_', "-"),
                (script.line(key.span()), value.clone()),
            )
        };
        let mut keys: BTreeMap<String, (String, Value)> =
            common.iter().chain(own).map(spelled).collect();
        if let Some((key, (line, _))) = MOVING
            .iter()
            .find_map(|&key| keys.get_key_value(key))
            .filter(|_| kind == TestKind::Localisation)
        {
            bail!(
                "{line}: in a localisation `positions` places the source, so there can be no {key}"
            );
        }
        let mut take = |key: &str| match keys.remove(key) {
            Some((line, Value::String(text))) => Ok(Some((line, text))),
            Some((line, _)) => bail!("{line}: the {key} must be in quotes"),
            None => Ok(None),
        };
        let [name, hrtf, path, correction] =
            [take("name")?, take("hrtf")?, take("path")?, take("headphones")?];
        let arguments = keys.iter().filter_map(|(key, (line, value))| {
            argument(key, value).with_context(|| line.clone()).transpose()
        });
        let flags = Flags::try_parse_from(arguments.collect::<Result<Vec<String>>>()?)?;
        let settings = flags.sound.settings(flags.position.position());

        let file = |name: &str| script.folder.join(name);
        let (head, warnings) = match &hrtf {
            Some((line, name)) => {
                let name = if heads::built_in(Path::new(name)).is_some() {
                    name.into()
                } else {
                    file(name)
                };
                heads::load(&name, |_| ControlFlow::Continue(())).with_context(|| line.clone())?
            }
            None => (Head::Kemar, Vec::new()),
        };
        let reversal = flags.reversal.reversal();
        let (head, warnings) = (reversal.of_head(&head), reversal.remaining(warnings));
        if let Some((line, _)) = keys.get("near-field").filter(|_| {
            ![NearField::Auto, NearField::Off, NearField::Sphere].contains(&settings.near_field)
        }) {
            Extrapolator::new(&head.set())?
                .method(settings.near_field)
                .with_context(|| line.clone())?;
        }
        let path = path.map(|(line, name)| {
            text::read(&file(&name), |text| SourcePath::parse(text, settings.position))
                .context(line)
        });
        let correction = correction
            .map(|(line, name)| text::read(&file(&name), headphones::parse).context(line));
        let (path, correction) = (path.transpose()?, correction.transpose()?.unwrap_or_default());
        let of_head = warnings.iter().map(|warning| format!("{}: {warning}", head.name()));
        let of_path = path.as_ref().and_then(SourcePath::warning).map(String::from);
        Ok(Self {
            name: name
                .map(|(_, name)| name.replace(char::is_control, " ").trim().into())
                .unwrap_or_default(),
            settings,
            path: path.unwrap_or_else(|| SourcePath::through(vec![(0.0, settings.position)])),
            orbit: flags.position.orbit,
            warnings: of_head.chain(of_path).chain(correction.warnings).collect(),
            head,
            headphones: correction.headphones,
        })
    }
}

/// The flag that a key stands for, checked alone so that a mistake can be placed.
fn argument(key: &str, value: &Value) -> Result<Option<String>> {
    let command = Flags::command();
    let find = |long: &str| command.get_arguments().find(|flag| flag.get_long() == Some(long));
    let negated = format!("no-{key}");
    let Some(flag) = find(key).or_else(|| find(&negated)) else {
        bail!("\"{key}\" is no setting; the settings are the flags of `tragus render`")
    };
    if !flag.get_action().takes_values() {
        let is_on = value.as_bool().with_context(|| format!("{key} must be true or false"))?;
        return Ok(flag
            .get_long()
            .filter(|&long| is_on == (long == key))
            .map(|long| format!("--{long}")));
    }
    let text = value
        .as_str()
        .map(String::from)
        .or(value.as_integer().map(|n| n.to_string()))
        .or(value.as_float().map(|n| n.to_string()));
    ensure!(text.is_some(), "{key} must be a number or a name in quotes");
    let argument = format!("--{key}={}", text.unwrap_or_default());
    let Err(error) = Flags::try_parse_from([&argument]) else { return Ok(Some(argument)) };
    Err(
        match (error.kind(), error.get(ContextKind::ValidValue), std::error::Error::source(&error))
        {
            (ErrorKind::InvalidValue, Some(valid), _) => anyhow!("{key} must be one of {valid}"),
            (_, _, Some(cause)) => anyhow!("{key}: {cause}"),
            _ => anyhow!("{key} cannot have this value"),
        },
    )
}

#[cfg(test)]
mod tests {
    use crate::plan::{Plan, Script};
    use tragus_dsp::Head;

    #[test]
    fn a_condition_can_mirror_its_head_or_swap_its_ears() {
        let text = r#"
            kind = "abx"
            [[condition]]
            name = "Mirrored"
            mirror = true
            [[condition]]
            name = "Swapped"
            mirror = false
            swap_ears = true
        "#;
        let (plan, kemar) = (Plan::check(&Script::ready(text)).unwrap(), Head::Kemar.set());
        let heads = plan.conditions.into_iter().map(|condition| condition.head);
        assert!(heads.eq([kemar.mirrored().into(), kemar.with_ears_swapped().into()]));
    }
}
