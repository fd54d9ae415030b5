//! The background threads and the cache, in a process where nothing else uses them.

use tragus_dsp::*;

fn start(head: Head) -> Renderer {
    Renderer::new(48_000.0, head, &Settings::default(), Mode::Live).unwrap()
}

/// The niceness of each of the library's threads whose name starts with `prefix`.
#[cfg(target_os = "linux")]
fn threads(prefix: &str) -> Vec<i32> {
    let tasks = std::fs::read_dir("/proc/self/task").unwrap().flatten();
    let stats = tasks.filter_map(|task| std::fs::read_to_string(task.path().join("stat")).ok());
    let named = stats.filter(|stat| stat.contains(&format!("({prefix}")));
    named
        .map(|stat| stat.rsplit(") ").next().unwrap().split(' ').nth(16).unwrap().parse().unwrap())
        .collect()
}

#[test]
fn renderers_share_one_pool_and_find_recent_tables_again() {
    let measurements = Head::Kemar.set().measurements().iter().step_by(6).cloned().collect();
    let head: Head = HrtfSet::new("sparse", 44_100.0, measurements).unwrap().into();
    let mut renderer = start(head.clone());
    let switch_to = |renderer: &mut Renderer, near_field| {
        let mut settings = Settings::default();
        settings.near_field = near_field;
        renderer.set(&settings);
        let had_to_prepare = renderer.remote().progress().is_some();
        renderer.wait();
        (had_to_prepare, renderer.grid().measured().as_ptr())
    };
    let [first, _, again] = [NearField::CrossEar, NearField::Off, NearField::CrossEar]
        .map(|near_field| switch_to(&mut renderer, near_field));
    assert_eq!(again, (false, first.1));

    #[cfg(target_os = "linux")]
    {
        let eventually = |holds: &dyn Fn() -> bool| {
            let pause = |_: &_| std::thread::sleep(std::time::Duration::from_millis(2));
            assert!((0..30_000).inspect(pause).any(|_| holds()));
        };
        let (all, own) = (|| threads("").len(), threads("")[0]);
        eventually(&|| {
            threads("tragus-pool").iter().filter(|&&nice| nice > own || nice == 19).count() >= 2
        });
        let with_one = all();
        let crowd: Vec<_> = (0..99).map(|_| start(head.clone())).collect();
        crowd.iter().for_each(|renderer| renderer.remote().set_head(Head::Sphere));
        assert!(all() <= with_one);
        drop((crowd, renderer));
        eventually(&|| threads("tragus").is_empty());
        renderer = start(head);
    }
    assert_eq!(switch_to(&mut renderer, NearField::CrossEar), again);
}
