//! A sweep across MPI ranks that share a file system.
//!
//! Rank 0 checks the sweep and holds the queue. Its main thread answers the other ranks while its
//! pool does runs like theirs. A rank asks for work by reporting on its last run: empty text, or
//! the cause of the failure. The answer is the number of a run, or [`FINISHED`].

use std::time::Duration;

use mpi::point_to_point::MatchedReceiveVec;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};

use super::workers::Queue;
use super::{Job, Shard};
use crate::engine::run;
use crate::{Error, Result, RunRecord};

const FINISHED: u64 = u64::MAX;

/// MPI's own waiting spins, which would take a core from a run.
const PAUSE: Duration = Duration::from_millis(1);

pub(super) fn work(job: &Job) -> Result<Option<RunRecord>> {
    let (universe, threading) = mpi::initialize_with_threading(mpi::Threading::Funneled)
        .ok_or_else(|| Error::failure("MPI was already started in this process"))?;
    let world = universe.world();
    if threading < mpi::Threading::Funneled {
        return Err(Error::input(
            "this MPI library allows no threads; use another, or `--shard`",
        ));
    }
    if world.size() == 1 {
        return Err(Error::input(
            "the ranks do not see each other; start them with the launcher of the MPI that pbbd was built with, or with `srun --mpi=pmix`",
        ));
    }
    match world.rank() {
        0 => lead(job, &world).map(Some),
        _ => {
            follow(job, &world);
            Ok(None)
        }
    }
}

fn lead(job: &Job, world: &SimpleCommunicator) -> Result<RunRecord> {
    let prepare = || {
        let needs = job.check(Some(Shard::WHOLE))?;
        Ok((
            run::pool(Some(rayon::current_num_threads()))?,
            job.open_folder(&needs.inputs)?,
        ))
    };
    let (pool, folder) = prepare().inspect_err(|_: &Error| serve(world, None))?;
    job.messages.say(format_args!(
        "sweep: {} runs on {} ranks",
        job.sweep.runs(),
        world.size()
    ));
    let queue = Queue::new(job, Shard::WHOLE);
    pool.in_place_scope(|scope| {
        scope.spawn(|_| queue.drain());
        serve(world, Some(&queue));
    });
    drop(queue);
    job.gather(folder)
}

/// Answers the other ranks until all have been told to finish.
fn serve(world: &SimpleCommunicator, queue: Option<&Queue>) {
    let mut running = vec![None; world.size() as usize];
    let mut working = world.size() - 1;
    while working > 0 {
        let (message, status) = wait(|| world.any_process().immediate_matched_probe());
        let (failure, _) = (message, status).matched_receive_vec::<u8>();
        let slot = &mut running[status.source_rank() as usize];
        if let (Some(queue), Some(run)) = (queue, *slot) {
            queue.done(
                run,
                (!failure.is_empty())
                    .then(|| String::from_utf8_lossy(&failure))
                    .as_deref(),
            );
        }
        *slot = queue.and_then(Queue::next);
        working -= i32::from(slot.is_none());
        world
            .process_at_rank(status.source_rank())
            .send(&slot.map_or(FINISHED, |run| run as u64));
    }
}

fn follow(job: &Job, world: &SimpleCommunicator) {
    let leader = world.process_at_rank(0);
    // Rank 0 shows the warnings of all runs when it gathers them.
    let job = Job {
        messages: &crate::base::messages::Messages::new(crate::base::messages::Verbosity::Silent),
        output: job.output.clone(),
        ..*job
    };
    let mut failure = String::new();
    loop {
        leader.send(failure.as_bytes());
        wait(|| leader.immediate_probe());
        match leader.receive::<u64>().0 {
            FINISHED => return,
            run => failure = job.attempt(run as usize).unwrap_or_default(),
        }
    }
}

fn wait<T>(mut probe: impl FnMut() -> Option<T>) -> T {
    loop {
        match probe() {
            Some(found) => return found,
            None => std::thread::sleep(PAUSE),
        }
    }
}
