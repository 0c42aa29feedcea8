//! The memory that Linux's control groups leave to this process.
//!
//! A container or a batch system such as SLURM limits a group, and the process often runs in a group
//! far below that one. Every ancestor's limit holds, against the usage of all its descendants, so the
//! room is the least of limit − usage on the way up. The kernel drops cached files before it kills
//! anything, so they do not count as usage.

use std::path::{Component, Path, PathBuf};

/// Bytes that can still be taken. `u64::MAX` stands for no limit.
#[derive(Clone, Copy)]
pub(super) struct Room {
    memory: u64,
    swap: u64,
    /// Version 1 limits memory and swap together.
    both: u64,
}

impl Room {
    pub fn new(memory: u64, swap: u64) -> Self {
        Self { memory, swap, both: u64::MAX }
    }

    pub fn total(self) -> u64 {
        self.memory.saturating_add(self.swap).min(self.both)
    }

    fn min(self, other: Self) -> Self {
        Self {
            memory: self.memory.min(other.memory),
            swap: self.swap.min(other.swap),
            both: self.both.min(other.both),
        }
    }
}

#[derive(Clone, Copy)]
enum Version {
    One,
    Two,
}

/// Where a hierarchy of groups is mounted.
struct Mount {
    version: Version,
    /// The group that the mount point shows.
    top: PathBuf,
    point: PathBuf,
}

/// What the process's groups leave of the `machine`'s room. `root` is that of the file system.
pub(super) fn narrow(machine: Room, root: &Path) -> Room {
    let memberships = read(&root.join("proc/self/cgroup"));
    let mut room = machine;
    for mount in read(&root.join("proc/self/mountinfo")).lines().filter_map(Mount::parse) {
        let Some(own) = own_group(&memberships, mount.version) else { continue };
        let Some(below_top) = mount.path_to(own) else { continue };
        for group in below_top.ancestors() {
            let folder = root.join(&mount.point).join(group);
            room = room.min(match mount.version {
                Version::One => room_in_version_1(&folder, group == below_top),
                Version::Two => room_in_version_2(&folder),
            });
        }
    }
    room
}

impl Mount {
    /// A line of `mountinfo`, if it mounts a hierarchy that can limit memory.
    fn parse(line: &str) -> Option<Self> {
        let (place, file_system) = line.split_once(" - ")?;
        let version = match file_system.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => Version::Two,
            ["cgroup", _, options] if names_memory(options) => Version::One,
            _ => return None,
        };
        let mut paths = place.split(' ').skip(3).map(unescape);
        let (top, point) = (paths.next()?, paths.next()?);
        Some(Self { version, top: top.into(), point: point.trim_start_matches('/').into() })
    }

    /// The way from the mount point down to `group`, if the mount shows that group.
    fn path_to<'a>(&self, group: &'a Path) -> Option<&'a Path> {
        let path = group.strip_prefix(&self.top).ok()?;
        // A group outside the process's cgroup namespace is named with `..`.
        if path.components().any(|part| part == Component::ParentDir) {
            return None;
        }
        Some(path)
    }
}

fn names_memory(list: &str) -> bool {
    list.split(',').any(|name| name == "memory")
}

/// `mountinfo` writes these four characters of a path in octal.
fn unescape(path: &str) -> String {
    path.replace(r"\040", " ").replace(r"\011", "\t").replace(r"\012", "\n").replace(r"\134", "\\")
}

/// The process's group, from lines of `number:controllers:group`.
fn own_group(memberships: &str, version: Version) -> Option<&Path> {
    for line in memberships.lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let matches = match version {
            Version::One => names_memory(controllers),
            Version::Two => controllers.is_empty(),
        };
        if matches {
            return Some(Path::new(group));
        }
    }
    None
}

fn room_in_version_2(folder: &Path) -> Room {
    let number = |name: &str| read_number(&folder.join(name));
    let statistics = read(&folder.join("memory.stat"));
    let statistic = |key: &str| entry(&statistics, key).unwrap_or(0);
    let cache = statistic("active_file") + statistic("inactive_file");
    let reclaimable = cache + statistic("slab_reclaimable");
    let used = match number("memory.current") {
        Some(usage) => usage.saturating_sub(reclaimable),
        None => statistic("anon"),
    };
    let swapped = number("memory.swap.current").unwrap_or(0);
    Room::new(left(number("memory.max"), used), left(number("memory.swap.max"), swapped))
}

fn room_in_version_1(folder: &Path, is_own: bool) -> Room {
    let number = |name: &str| read_number(&folder.join(name));
    // Older kernels can exempt a group's descendants from its limit.
    if !is_own && number("memory.use_hierarchy") == Some(0) {
        return Room::new(u64::MAX, u64::MAX);
    }
    let statistics = read(&folder.join("memory.stat"));
    let statistic = |key: &str| entry(&statistics, key).unwrap_or(0);
    let cache = statistic("total_active_file") + statistic("total_inactive_file");
    let used = |usage: &str| match number(usage) {
        Some(usage) => usage.saturating_sub(cache),
        None => statistic("total_rss"),
    };
    // The statistics include the limits of the ancestors that a container hides.
    let limit = |own: &str, inherited: &str| {
        number(own).into_iter().chain(entry(&statistics, inherited)).min()
    };
    let memory = limit("memory.limit_in_bytes", "hierarchical_memory_limit");
    let both = limit("memory.memsw.limit_in_bytes", "hierarchical_memsw_limit");
    let never_swaps = is_own && number("memory.swappiness") == Some(0);
    Room {
        memory: left(memory, used("memory.usage_in_bytes")),
        swap: if never_swaps { 0 } else { u64::MAX },
        both: left(both, used("memory.memsw.usage_in_bytes")),
    }
}

fn left(limit: Option<u64>, used: u64) -> u64 {
    limit.map_or(u64::MAX, |limit| limit.saturating_sub(used))
}

/// A file's text, which is empty if there is no such file.
fn read(file: &Path) -> String {
    String::from_utf8_lossy(&std::fs::read(file).unwrap_or_default()).into_owned()
}

/// `None` also for `max`.
fn read_number(file: &Path) -> Option<u64> {
    read(file).trim().parse().ok()
}

/// The number after `key`, in a table with one key on each line.
pub(super) fn entry(table: &str, key: &str) -> Option<u64> {
    table.lines().find_map(|line| {
        let mut words = line.split_whitespace();
        if words.next() == Some(key) { words.next()?.parse().ok() } else { None }
    })
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    const UNIFIED: &str = "30 24 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate";
    const HYBRID: &str = "\
37 36 0:33 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu,cpuacct
40 36 0:36 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory
46 36 0:42 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw";

    /// The room on a machine with 10,000 bytes of memory and 500 of swap, and these files of groups.
    fn room(memberships: &str, mounts: &str, files: &[(&str, &str)]) -> u64 {
        let root = tempfile::tempdir().unwrap();
        let write = |name: &str, content: &str| {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{content}\n")).unwrap();
        };
        write("proc/self/cgroup", memberships);
        write("proc/self/mountinfo", mounts);
        for (name, content) in files {
            write(&format!("sys/fs/cgroup/{name}"), content);
        }
        narrow(Room::new(10_000, 500), root.path()).total()
    }

    #[test]
    fn without_limits_the_room_is_the_machines() {
        assert_eq!(room("", "", &[]), 10_500);
        assert_eq!(room("0::/job", UNIFIED, &[("job/memory.max", "max")]), 10_500);
        let unlimited = [("memory/job/memory.limit_in_bytes", "9223372036854771712")];
        assert_eq!(room("4:memory:/job", HYBRID, &unlimited), 10_500);
    }

    #[test]
    fn the_ancestor_with_the_least_room_decides() {
        let mut files = vec![
            ("slurm/job/step/task/memory.max", "max"),
            ("slurm/job/step/memory.max", "2000"),
            ("slurm/job/step/memory.current", "100"),
            ("slurm/job/memory.max", "3000"),
            ("slurm/job/memory.current", "2600"),
            ("slurm/job/memory.stat", "anon 1500\nfile 1000\nactive_file 300\ninactive_file 400"),
            ("slurm/other/memory.max", "1"),
        ];
        assert_eq!(room("0::/slurm/job/step/task", UNIFIED, &files), 1100 + 500);
        files.extend([("slurm/memory.swap.max", "80"), ("slurm/memory.swap.current", "50")]);
        assert_eq!(room("0::/slurm/job/step/task", UNIFIED, &files), 1100 + 30);
    }

    #[test]
    fn version_1_limits_memory_and_swap_together() {
        let memberships = "5:cpu,cpuacct:/\n4:memory:/slurm/job/step\n0::/";
        let job = [
            ("memory/slurm/job/memory.limit_in_bytes", "3000"),
            ("memory/slurm/job/memory.usage_in_bytes", "2600"),
            ("memory/slurm/job/memory.memsw.usage_in_bytes", "2700"),
            ("memory/slurm/job/memory.stat", "total_active_file 300\ntotal_inactive_file 400"),
        ];
        let with = |file| room(memberships, HYBRID, &[&job[..], &[file]].concat());
        assert_eq!(room(memberships, HYBRID, &job), 1100 + 500);
        assert_eq!(with(("memory/slurm/job/memory.memsw.limit_in_bytes", "3000")), 1000);
        assert_eq!(with(("memory/slurm/job/step/memory.swappiness", "0")), 1100);
        assert_eq!(with(("memory/slurm/job/memory.use_hierarchy", "0")), 10_500);
    }

    #[test]
    fn a_container_sees_its_own_group_at_the_mount_point() {
        let files = [("memory.max", "900"), ("memory.swap.max", "0"), ("memory.current", "100")];
        assert_eq!(room("0::/", UNIFIED, &files), 800);
        assert_eq!(room("0::/../elsewhere", UNIFIED, &files), 10_500);

        let mount = r"40 36 0:36 /pod\040a /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory";
        let files = [("memory/memory.stat", "hierarchical_memory_limit 900\ntotal_rss 100")];
        assert_eq!(room("4:memory:/pod a", mount, &files), 800 + 500);
        assert_eq!(room("4:memory:/pod b", mount, &files), 10_500);
    }
}
