//! Limits on input. Each lies well above real use, and is tested before anything large is allocated.

use std::fs::read_to_string;

/// Bytes in a pipeline file.
pub const PIPELINE_BYTES: u64 = 8 << 20;
/// Lists and maps within each other in a pipeline.
pub const NESTING: usize = 32;
/// Values in a pipeline, once its aliases are expanded.
pub const PIPELINE_VALUES: usize = 1_000_000;
/// Runs in a sweep, replicas included.
pub const SWEEP_RUNS: usize = 1_000_000;
/// Threads of one process.
pub const THREADS: usize = 1024;

/// The memory of a run that has no spheres.
pub(crate) const PROGRAM_BYTES: f64 = 1e7;

/// Address space also counts what is reserved and never touched: an eighth for the allocator's
/// arenas, and as much again for spare capacity and gaps in the heap.
const USABLE_ADDRESS_SPACE: f64 = 0.75;

/// The bytes that this process may use: the least of the machine's memory, its control group's
/// limit and what is left of its address space. Where the system tells none of them, 64 GB.
pub fn memory() -> f64 {
    static MEMORY: std::sync::OnceLock<f64> = std::sync::OnceLock::new();
    *MEMORY.get_or_init(|| {
        let address_space = crate::base::platform::address_limit().map(|limit| {
            let mapped = number_after("/proc/self/status", "VmSize:").unwrap_or(0.0);
            USABLE_ADDRESS_SPACE * (limit - 1024.0 * mapped).max(0.0)
        });
        (machine_memory().into_iter().chain(address_space))
            .chain(group_limits())
            .reduce(f64::min)
            .unwrap_or(64e9)
    })
}

fn machine_memory() -> Option<f64> {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory();
    Some(system.total_memory() as f64).filter(|&bytes| bytes > 0.0)
}

fn number_after(file: impl AsRef<std::path::Path>, label: &str) -> Option<f64> {
    let text = read_to_string(file).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}

/// A batch system puts its limit on a group above the process's own, so all ancestors count.
fn group_limits() -> Vec<f64> {
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let mut limits = Vec::new();
    for line in groups.lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        for folder in std::path::Path::new(group).ancestors() {
            limits.extend(number_after(
                format!("{root}{}/{file}", folder.display()),
                "",
            ));
        }
    }
    limits
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    #[test]
    fn the_portable_memory_is_the_kernels() {
        let kilobytes = super::number_after("/proc/meminfo", "MemTotal:").unwrap();
        assert_eq!(super::machine_memory(), Some(1024.0 * kilobytes));
    }
}
