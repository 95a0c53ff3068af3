//! `feegate serve`
//!
//! One thread runs the engine and its sockets in turns, so nothing that a client does can race
//! with the FEE. The main thread waits for a signal.

mod capture;
mod client;
mod listen;
mod log;
mod port;
mod pulses;
mod server;
mod zeromq;

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{panic, thread};

use anyhow::{Context, Result, ensure};
use feegate_sim::Engine;
use feegate_testbench::{Core, Failure};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::oneshot;

use super::cores;
use super::engine::EngineKind;
use super::evidence::Witness;
use super::instruments::Feature;
use crate::files::interrupt;
use crate::files::new_file::{NewFile, waveform_path};
use crate::files::output::{check_stdout, say};
use crate::files::picture::Scale;
use crate::job::served::{ImageFile, Options, Serve, Served, SyncSource};
use crate::job::{SEED, Status};
use capture::Capture;
use listen::Address;
use log::Log;
use port::{Endpoint, Port};
use pulses::Pulses;
use server::Server;
use zeromq::Dpu;

const LINKS: Feature<Serve> = Feature {
    name: "SpaceWire link to serve",
    part: |instrument| instrument.serve,
};

/// Be a virtual FEE or SPU on TCP, one port for each SpaceWire link
#[derive(clap::Args)]
pub struct Arguments {
    /// The core
    #[arg(value_parser = cores::parser(|core| LINKS.is_in(core)))]
    core: &'static Core,
    /// What runs it; only the model keeps real time
    #[arg(long, value_enum, default_value_t)]
    engine: EngineKind,
    /// Link 0's address, port, or both; the other links follow, and port 0 picks free ones
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:10030")]
    listen: Address,
    /// For nfee-flight: do not listen, but connect to CGSE's DPU with ZeroMQ
    /// [default: 127.0.0.1:5555]
    #[arg(long, value_name = "HOST:PORT", conflicts_with = "listen", num_args = 0..=1, default_missing_value = "127.0.0.1:5555")]
    zeromq: Option<Dpu>,
    /// A camera's sync period, or `manual` for a pulse at each time-code from a client
    /// [default: 6.25, but 2.5 for ffee]
    #[arg(long, value_name = "SECONDS|manual", allow_negative_numbers = true)]
    sync: Option<SyncSource>,
    /// What every CCD sees; `sky.fits[2]` chooses an HDU [default: zeros]
    #[arg(long, value_name = "FITS")]
    image: Option<PathBuf>,
    /// Record the traffic of both directions, for `feegate decode`
    #[arg(long, value_name = "FILE")]
    capture: Option<PathBuf>,
    /// What to multiply the image's values by, before they are rounded [default: 1]
    #[arg(long, value_name = "FACTOR", requires = "image", allow_negative_numbers = true, value_parser = Scale::parse_factor)]
    scale: Option<f64>,
    /// For pacs-spu: be the long-wave SPU, not the short-wave one
    #[arg(long = "long-wave")]
    is_long_wave: bool,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    runtime()?.block_on(async {
        let (signal, signalled) = oneshot::channel();
        interrupt::divert(move || signal.send(()).unwrap_or_default())?;
        let (log, log_writer) = Log::start();
        let (started, mut has_started) = oneshot::channel();
        let (stop, stopped) = oneshot::channel();
        let (alive, ended) = oneshot::channel::<()>();
        let Arguments {
            core,
            engine,
            listen,
            zeromq,
            sync,
            ref image,
            ref capture,
            scale,
            is_long_wave,
        } = *arguments;
        let capture = capture.clone();
        let scale = Scale {
            factor: scale.unwrap_or(1.0),
            setting: "--scale ",
        };
        let image = image.as_deref().map(|path| ImageFile { path, scale });
        let served = LINKS.of(core)?(
            core,
            Options {
                sync,
                image,
                is_long_wave,
            },
        )?;
        ensure!(
            zeromq.is_none() || served.has_zeromq,
            "a DPU on ZeroMQ cannot drive {}; serve nfee-flight, or leave --zeromq out",
            core.name()
        );
        let worker = thread::spawn(move || {
            let _alive = alive;
            runtime()?.block_on(async {
                let endpoints = match zeromq {
                    Some(dpu) => vec![Endpoint::ZeroMq(dpu)],
                    None => {
                        (listen.bind(served.links)?.into_iter().map(Endpoint::Listen)).collect()
                    }
                };
                let capture = capture.as_deref().map(NewFile::create).transpose()?;
                let (engine, witness) = (engine.start(core, SEED, false)?)
                    .map(|it| (it.engine, it.witness))
                    .unzip();
                let _ = started.send(());
                let capture = Rc::new(Capture::new(capture));
                let failure = serve(served, &log, endpoints, engine, &capture, stopped).await?;
                let finished = capture.finish();
                if let Some(failure) = &failure {
                    let path = waveform_path(&format!("serve-{}", core.name()));
                    report(failure, core, witness, &path, &log);
                }
                finished.map(|()| Status::passed_if(failure.is_none()))
            })
        });
        let is_signalled = tokio::select! {
            biased;
            _ = signalled => true,
            _ = ended => false,
        };
        let _ = stop.send(());
        // Verilator's compiler cannot be hurried, and there is nothing to close yet.
        if is_signalled && has_started.try_recv().is_err() {
            interrupt::abandon_work();
            return Ok(Status::Passed);
        }
        let outcome = worker.join().unwrap_or_else(|it| panic::resume_unwind(it));
        log_writer.finish();
        outcome
    })
}

fn runtime() -> Result<Runtime> {
    let runtime = Builder::new_current_thread().enable_all().build();
    runtime.context("cannot start the server")
}

/// With no `engine`, the golden model serves.
async fn serve(
    served: Served,
    log: &Log,
    endpoints: Vec<Endpoint>,
    engine: Option<Box<dyn Engine>>,
    capture: &Rc<Capture>,
    stopped: impl Future,
) -> Result<Option<Failure>> {
    let backend = match (served.start)(engine) {
        Ok(backend) => backend,
        Err(failure) => return Ok(Some(failure)),
    };
    let mut ports = Vec::new();
    for (link, endpoint) in endpoints.into_iter().enumerate() {
        match &endpoint {
            Endpoint::Listen(listener) => {
                say!("link {link} listening on {}", listener.local_addr()?)
            }
            Endpoint::ZeroMq(dpu) => say!("link {link} connecting to {dpu}"),
        }
        ports.push(Port::new(endpoint, log.of_link(link)));
    }
    check_stdout()?;
    let server = Server::new(backend, ports, Pulses::new(served.sync), Rc::clone(capture));
    Ok(tokio::select! {
        biased;
        _ = stopped => None,
        failure = server.run() => failure,
    })
}

fn report(failure: &Failure, core: &Core, witness: Option<Witness>, path: &Path, log: &Log) {
    log.line(format_args!("error: {failure}"));
    let lines = witness.map(|it| it.testify(core, failure, path));
    lines.iter().flatten().for_each(|line| log.line(line));
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::commands::engine::compile;
    use crate::commands::evidence::Started;

    #[tokio::test]
    async fn a_lockstep_mismatch_ends_it_with_a_waveform_of_the_inside() {
        let core = Core::named("pacs-spu").unwrap();
        let mut design = core.emit().unwrap();
        let file = (design.files.iter_mut()).find(|it| it.name.ends_with("spw_transmitter.v"));
        let text = &mut file.unwrap().text;
        *text = text.replacen("strobe_pin <= 1'b0", "strobe_pin <= 1'b1", 1);
        let started = Started::in_lockstep(core, compile(&design, "it", None).unwrap(), SEED);
        let listeners = "127.0.0.1:0".parse::<Address>().unwrap().bind(1).unwrap();
        // The SPU's clock runs only while it has a client.
        let _client = std::net::TcpStream::connect(listeners[0].local_addr().unwrap()).unwrap();
        let (log, folder) = (Log::start().0, tempfile::tempdir().unwrap());
        let failure = serve(
            LINKS.of(core).unwrap()(core, Options::default()).unwrap(),
            &log,
            listeners.into_iter().map(Endpoint::Listen).collect(),
            Some(started.engine),
            &Rc::new(Capture::new(None)),
            tokio::time::sleep(Duration::from_secs(60)),
        )
        .await;
        let path = folder.path().join("it.vcd");
        report(
            &failure.unwrap().unwrap(),
            core,
            Some(started.witness),
            &path,
            &log,
        );
        assert!(
            std::fs::read_to_string(path)
                .unwrap()
                .contains("$scope module u_transmitter")
        );
        assert!(folder.path().join("it.traffic.txt").exists());
    }
}
