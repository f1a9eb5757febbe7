//! Turns the process's signals into a [`Stop`], and ends the process if the runs do not.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, Once};
use std::time::{Duration, Instant};

use crate::base::lock;
use crate::base::messages::Messages;
use crate::base::stop::{STOPPED, Stop};

/// The time that a step gets to finish. Docker kills after 10 s, and Slurm after 30 s.
const GRACE: Duration = Duration::from_secs(2);
/// `timeout` and batch systems may deliver one request twice, so only a later one is a second.
const SAME_REQUEST: Duration = Duration::from_secs(1);

static LISTENERS: Mutex<Vec<Sender<()>>> = Mutex::new(Vec::new());

/// Runs `work`, during which a signal requests the `stop`.
pub(crate) fn relay_to<T>(stop: &Stop, work: impl FnOnce() -> T) -> T {
    static INSTALLED: Once = Once::new();
    let (sender, signals) = mpsc::channel();
    lock(&LISTENERS).push(sender);
    INSTALLED.call_once(|| {
        crate::base::platform::on_stop_signals(|| {
            lock(&LISTENERS).retain(|sender| sender.send(()).is_ok())
        });
    });
    let (watched, (running, ended)) = (stop.clone(), mpsc::channel::<()>());
    let watchdog = std::thread::Builder::new().stack_size(1 << 20);
    // Without the thread the run goes on, and keeps its checkpoints by wall time.
    let _ = watchdog.spawn(move || watch(&watched, &signals, &ended));
    let outcome = work();
    drop(running);
    outcome
}

fn watch(stop: &Stop, signals: &Receiver<()>, ended: &Receiver<()>) {
    let is_running = || ended.try_recv() == Err(mpsc::TryRecvError::Empty);
    while signals.recv_timeout(GRACE) == Err(RecvTimeoutError::Timeout) {
        if !is_running() {
            return;
        }
    }
    let (messages, asked) = (Messages::default(), Instant::now());
    if is_running() {
        stop.request();
        messages.print("saving and stopping; ask again to stop at once");
    }
    while is_running() {
        let again = signals.recv_timeout(GRACE / 20).is_ok() && asked.elapsed() > SAME_REQUEST;
        if again || asked.elapsed() > GRACE {
            let rescued = stop.rescue();
            // With no run going on, the reports are being written, which is worth the wait.
            if is_running() && (again || !rescued.is_empty()) {
                for error in rescued.into_iter().filter_map(Result::err) {
                    messages.print(format_args!("error: {error}"));
                }
                messages.print(format_args!("error: {STOPPED}"));
                std::process::exit(1);
            }
        }
    }
}
