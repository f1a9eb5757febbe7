//! Pipelines that a program holds in memory.

use std::sync::{Arc, Mutex};

use pbbd_cli::{ErrorKind, Event, Job, Prepared, Stop};
use serde_json::{Value, json};

use crate::support::{Sandbox, repository};

fn pipeline() -> Value {
    json!({
        "seed": 4,
        "medium": {"permittivity": 78.4, "temperature": "25 K", "salt": "0.001 mM"},
        "interaction": {"type": "yukawa", "renormalize": true},
        "stages": [
            {"type": "lattice", "cells": 2, "volume_fraction": 0.02, "radius": "500 nm",
             "surface": {"type": "constant-potential", "potential": "-3 mV"}, "walls": {}},
            {"type": "brownian", "steps": 40, "dt": 0.002, "integrator": {"type": "heun"}},
        ],
    })
}

#[test]
fn a_job_is_stopped_alone_and_resumes_to_the_steps_of_a_prepared_simulation() {
    let (sandbox, stop) = (Sandbox::new(), Stop::default());
    let job = |folder| {
        Job::from_value("held", pipeline())
            .unwrap()
            .output(sandbox.path(folder))
    };
    let warnings = Arc::new(Mutex::new(Vec::new()));
    let (switch, heard) = (stop.clone(), warnings.clone());
    let stopped = job("stopped")
        .stopped_by(&stop)
        .on_event(move |event| match event {
            Event::Progress {
                done: 7, total: 40, ..
            } => switch.request(),
            Event::Progress { done, .. } => assert!(done < 7),
            Event::Warning(words) => heard.lock().unwrap().push(words.to_owned()),
            _ => {}
        });
    assert_eq!(stopped.run().unwrap_err().kind(), ErrorKind::Stopped);
    assert!(warnings.lock().unwrap()[0].contains("`medium.temperature`"));

    let mut simulation = Prepared::new(pipeline()).unwrap().simulation().unwrap();
    simulation.run(40).unwrap();
    for job in [job("other"), job("stopped").resume(true)] {
        let last = job.run().unwrap().configuration.unwrap();
        assert_eq!(last.positions(), simulation.state().positions());
    }
}

#[test]
fn settings_in_memory_are_refused_by_their_keys() {
    let refusal = |settings| {
        Prepared::new(settings)
            .and_then(|all| all.simulation())
            .err()
            .unwrap()
            .to_string()
    };
    let changed = |pointer: &str, value: Value| {
        let mut settings = pipeline();
        *settings.pointer_mut(pointer).unwrap() = value;
        refusal(settings)
    };
    assert!(changed("/medium/salt", json!("1 nm")).starts_with("settings: medium.salt: "));
    assert!(changed("/interaction/renormalize", json!(false)).contains("`renormalize: true`"));
    assert!(changed("/stages/1", json!({"type": "forces"})).contains("takes no steps"));
    assert!(changed("/stages", json!(3)).contains("stages: "));
    assert!(refusal(json!([1])).contains("no pipeline"));

    let medium = Prepared::new(json!({"medium": {"bjerrum_length": 0.012, "kappa": 1.5}})).unwrap();
    assert_eq!(medium.liquid().unwrap().kappa(), 1.5);
}

#[test]
fn the_readme_shows_the_example_that_is_compiled() {
    let read = |file| std::fs::read_to_string(repository().join(file)).unwrap();
    let example = read("pb-sim/examples/lindemann.rs");
    assert!(example.lines().count() <= 30 && read("README.md").contains(&example));
}
