//! How much more memory this process may take, as Linux tells it in `/proc` and `/sys`.

use std::path::{Path, PathBuf};

/// Under a resource limit, kept back for what no estimate counts: stacks, and the allocator's pages.
const RESERVE_BYTES: f64 = 100e6;
const RESERVE_BYTES_PER_THREAD: f64 = 16e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Headroom {
    pub bytes: f64,
    /// Follows "is free" in a message.
    pub limit: &'static str,
}

/// The names that a version of control groups uses.
struct Controller {
    file_system: &'static str,
    limit: &'static str,
    usage: &'static str,
    /// In `memory.stat`: the page cache, which counts as used but is given up on demand.
    reclaimable: [&'static str; 2],
}

const VERSION_1: Controller = Controller {
    file_system: "cgroup",
    limit: "memory.limit_in_bytes",
    usage: "memory.usage_in_bytes",
    reclaimable: ["total_inactive_file", "total_active_file"],
};
const VERSION_2: Controller = Controller {
    file_system: "cgroup2",
    limit: "memory.max",
    usage: "memory.current",
    reclaimable: ["inactive_file", "active_file"],
};

/// Each one's name in `/proc/self/limits`, that of its use in `/proc/self/status`, and its wording.
const RESOURCE_LIMITS: [[&str; 3]; 2] = [
    ["Max address space", "VmSize:", " under `ulimit -v`"],
    ["Max data size", "VmData:", " under `ulimit -d`"],
];

/// The least that the machine, the resource limits and the control groups leave, if any is known.
pub(super) fn headroom() -> Option<Headroom> {
    headroom_under(Path::new("/"))
}

/// What the process holds now.
pub(super) fn resident() -> f64 {
    1024.0 * number_after(&read(Path::new("/proc/self/status")), "RssAnon:").unwrap_or(0.0)
}

/// The lesser of the two, in bytes, if either is set.
pub(super) fn resource_limit() -> Option<f64> {
    let limits = read(Path::new("/proc/self/limits"));
    RESOURCE_LIMITS.iter().filter_map(|[name, ..]| number_after(&limits, name)).reduce(f64::min)
}

fn headroom_under(root: &Path) -> Option<Headroom> {
    let available = number_after(&read(&root.join("proc/meminfo")), "MemAvailable:");
    let shared = [
        (available.map(|kilobytes| 1024.0 * kilobytes), ""),
        (in_control_groups(root), " in this job's control group"),
    ];
    let limits = read(&root.join("proc/self/limits"));
    let status = read(&root.join("proc/self/status"));
    let threads = number_after(&status, "Threads:").unwrap_or(1.0);
    let reserve = RESERVE_BYTES + RESERVE_BYTES_PER_THREAD * threads;
    let own = RESOURCE_LIMITS.map(|[name, usage, wording]| {
        let used = 1024.0 * number_after(&status, usage).unwrap_or(0.0);
        (number_after(&limits, name).map(|limit| limit - used - reserve), wording)
    });
    shared
        .into_iter()
        .chain(own)
        .filter_map(|(bytes, limit)| Some(Headroom { bytes: bytes?, limit }))
        .min_by(|a, b| a.bytes.total_cmp(&b.bytes))
}

/// A scheduler sets its limit on the job's group, some levels above the process's own.
fn in_control_groups(root: &Path) -> Option<f64> {
    let memberships = read(&root.join("proc/self/cgroup"));
    let mounts = read(&root.join("proc/self/mountinfo"));
    let mut least: Option<f64> = None;
    for membership in memberships.lines() {
        // ID:controllers:path, with no controllers for version 2.
        let [_, controllers, group] = membership.splitn(3, ':').collect::<Vec<_>>()[..] else {
            continue;
        };
        let controller = match controllers {
            "" => &VERSION_2,
            _ if controllers.split(',').any(|name| name == "memory") => &VERSION_1,
            _ => continue,
        };
        for folder in mounts.lines().flat_map(|mount| folders(root, mount, controller, group)) {
            least = least.into_iter().chain(left_in(&folder, controller)).reduce(f64::min);
        }
    }
    least
}

/// The folders of `group` and of those above it, if `mount`, a line of mountinfo, shows them.
fn folders(root: &Path, mount: &str, controller: &Controller, group: &str) -> Vec<PathBuf> {
    let Some((place, kind)) = mount.split_once(" - ") else { return Vec::new() };
    let [_, _, _, top_group, mount_point, ..] = place.split(' ').collect::<Vec<_>>()[..] else {
        return Vec::new();
    };
    if kind.split(' ').next() != Some(controller.file_system) {
        return Vec::new();
    }
    // A container may see its own group as the top, under a name from outside.
    let below_top = Path::new(group).strip_prefix(top_group).unwrap_or(Path::new(""));
    let top = root.join(mount_point.trim_start_matches('/'));
    below_top.ancestors().map(|level| top.join(level)).collect()
}

fn left_in(folder: &Path, controller: &Controller) -> Option<f64> {
    let number = |name: &str| read(&folder.join(name)).trim().parse::<f64>().ok();
    let limit = number(controller.limit)?;
    let statistics = read(&folder.join("memory.stat"));
    let reclaimable: f64 =
        controller.reclaimable.iter().filter_map(|name| number_after(&statistics, name)).sum();
    Some(limit - (number(controller.usage).unwrap_or(0.0) - reclaimable).max(0.0))
}

/// Empty if it cannot be read.
fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_default()
}

/// The first word after `name` on the line that starts with it, if that is a number.
fn number_after(text: &str, name: &str) -> Option<f64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn headroom_with(files: &[(&str, &str)]) -> Headroom {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in [("proc/meminfo", "MemAvailable: 1000000 kB")].iter().chain(files) {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        headroom_under(root.path()).unwrap()
    }

    #[test]
    fn a_limit_on_a_group_above_the_process_counts() {
        assert_eq!(headroom_with(&[]).bytes, 1.024e9);
        let slurm = headroom_with(&[
            ("proc/self/cgroup", "0::/slurm/job_7/step_0/task_0\n"),
            ("proc/self/mountinfo", "35 24 0:30 / /sys/fs/cgroup rw shared:9 - cgroup2 cgroup2 rw"),
            ("sys/fs/cgroup/slurm/job_7/step_0/task_0/memory.max", "max\n"),
            ("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "8000\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.max", "9000\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.current", "5000\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.stat", "inactive_file 700\nactive_file 300\n"),
        ]);
        assert_eq!(slurm, Headroom { bytes: 5000.0, limit: " in this job's control group" });
    }

    #[test]
    fn version_1_counts_inside_a_container() {
        let container = headroom_with(&[
            ("proc/self/cgroup", "5:cpu,cpuacct:/box\n4:memory:/box/job\n0::/\n"),
            (
                "proc/self/mountinfo",
                "40 35 0:33 /box /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory",
            ),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "4000\n"),
            ("sys/fs/cgroup/memory/job/memory.usage_in_bytes", "1500\n"),
        ]);
        assert_eq!(container.bytes, 2500.0);
    }
}
