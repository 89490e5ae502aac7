//! A real Slurm of one node and two processors, with all its files in a temporary folder.

use crate::support::{skip, stderr, stdout, wait_until};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, ToSocketAddrs};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

pub struct Cluster {
    folder: tempfile::TempDir,
    daemons: Vec<Child>,
}

pub fn find(program: &str) -> Option<PathBuf> {
    let folders = format!("{}:/usr/sbin:/sbin", std::env::var("PATH").unwrap_or_default());
    folders.split(':').map(|folder| Path::new(folder).join(program)).find(|path| path.is_file())
}

pub fn set_mode(path: &Path, mode: u32) {
    std::fs::set_permissions(path, std::fs::Permissions::from_mode(mode)).unwrap();
}

/// Jobs in `urgent` cancel those in `main` to make room.
fn configuration(folder: &str, [controller, node]: [u16; 2]) -> String {
    // A daemon listens on all addresses, or on that of the machine's name. Only the holder of our key is heard.
    let name = std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap_or_default();
    let address = (name.trim(), 0).to_socket_addrs().into_iter().flatten().find(SocketAddr::is_ipv4);
    let is_loopback = address.is_some_and(|address| address.ip() == Ipv4Addr::LOCALHOST);
    let binding = if is_loopback { "CommunicationParameters=NoCtldInAddrAny,NoInAddrAny" } else { "" };
    format!(
        "ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={controller}
SlurmdPort={node}
{binding}
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
ReturnToService=2
MaxArraySize=5
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=2000
PartitionName=main Nodes=node Default=YES PriorityTier=1
PartitionName=urgent Nodes=node PriorityTier=2 PreemptMode=OFF
"
    )
}

impl Cluster {
    /// `None` where there can be none.
    pub fn start() -> Option<Cluster> {
        // SAFETY: this touches no memory.
        let is_root = unsafe { libc::geteuid() } == 0;
        if !is_root
            || ["munged", "slurmctld", "slurmd", "sbatch"].iter().any(|program| find(program).is_none())
        {
            assert!(!is_root || std::env::var_os("CI").is_none(), "Slurm is missing");
            skip("the tests on Slurm need root, and `tools/scripts/install.sh slurm`");
            return None;
        }
        let mut cluster = Cluster { folder: tempfile::tempdir().unwrap(), daemons: Vec::new() };
        let folder = cluster.folder.path().to_owned();
        let ports = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let ports = ports.map(|listener| listener.local_addr().unwrap().port());
        std::fs::write(folder.join("slurm.conf"), configuration(folder.to_str().unwrap(), ports)).unwrap();
        let mut key = [0; 128];
        std::io::Read::read_exact(&mut std::fs::File::open("/dev/urandom").unwrap(), &mut key).unwrap();
        std::fs::write(folder.join("munge.key"), key).unwrap();
        set_mode(&folder.join("munge.key"), 0o600);
        ["state", "spool"].iter().for_each(|name| std::fs::create_dir(folder.join(name)).unwrap());

        let files = [("socket", "socket"), ("key-file", "key"), ("pid-file", "pid"), ("seed-file", "seed")];
        let files =
            files.map(|(option, extension)| format!("--{option}={}/munge.{extension}", folder.display()));
        cluster.spawn(
            "munged",
            &[&["--foreground", "--force"], &files.each_ref().map(String::as_str)[..]].concat(),
        );
        wait_until("munged listens", || folder.join("munge.socket").exists());
        cluster.spawn("slurmctld", &["-D"]);
        cluster.spawn("slurmd", &["-D", "-N", "node"]);
        wait_until("the node is idle", || {
            let logs =
                || ["slurmctld.log", "slurmd.log"].map(|log| std::fs::read_to_string(folder.join(log)));
            assert!(
                cluster.daemons.iter_mut().all(|daemon| daemon.try_wait().unwrap().is_none()),
                "{:?}",
                logs()
            );
            stdout(&cluster.on(&mut Command::new("sinfo")).args(["-h", "-o", "%t"]).output().unwrap()).trim()
                == "idle"
        });
        Some(cluster)
    }

    fn spawn(&mut self, program: &str, arguments: &[&str]) {
        let mut command = Command::new(find(program).unwrap());
        self.on(&mut command).args(arguments).stdout(Stdio::null()).stderr(Stdio::null());
        self.daemons.push(command.spawn().unwrap());
    }

    /// Points a command at this cluster, and at no other.
    pub fn on<'c>(&self, command: &'c mut Command) -> &'c mut Command {
        for (name, _) in
            std::env::vars().filter(|(name, _)| name.starts_with("SLURM_") || name.starts_with("SBATCH_"))
        {
            command.env_remove(name);
        }
        command.env("SLURM_CONF", self.folder.path().join("slurm.conf"))
    }

    /// One of Slurm's commands, whose words are separated by spaces.
    pub fn ask(&self, line: &str) -> String {
        let mut words = line.split_whitespace();
        let output = self.on(&mut Command::new(words.next().unwrap())).args(words).output().unwrap();
        assert!(output.status.success(), "{line}: {}", stderr(&output));
        stdout(&output)
    }

    pub fn drain(&self) {
        wait_until("the queue is empty", || self.ask("squeue -h").is_empty());
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        // A failed test may leave jobs, whose processes would outlive the daemons.
        if std::thread::panicking() {
            let _ = self.on(&mut Command::new("scancel")).arg("--user=root").output();
            std::thread::sleep(std::time::Duration::from_secs(3));
        }
        for daemon in self.daemons.iter_mut().rev() {
            let _ = (daemon.kill(), daemon.wait());
        }
    }
}
