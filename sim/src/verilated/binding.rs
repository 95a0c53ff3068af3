//! The calls into the shim: the only unsafe code in the project.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::io;
use std::path::Path;
use std::ptr;
use std::sync::Arc;

use feegate_hdl::{Ports, Probe};

/// The functions of `shim.cpp.in`.
pub struct Library {
    create: unsafe extern "C" fn(c_int) -> *mut c_void,
    step: unsafe extern "C" fn(*mut c_void, bool, *const u64, *mut u64, *mut u64) -> *const c_char,
    add_probe:
        unsafe extern "C" fn(*mut c_void, *const c_char, *const c_char, c_int, c_int) -> bool,
    write_probe: unsafe extern "C" fn(*mut c_void, usize, u64),
    flip: unsafe extern "C" fn(*mut c_void, *const c_char, *const c_char, c_int) -> bool,
    take_coverage: unsafe extern "C" fn(*mut c_void, *const c_char) -> bool,
    destroy: unsafe extern "C" fn(*mut c_void),
    inputs: usize,
    outputs: usize,
}

impl Library {
    /// `path` must have been built with the shim for `ports`.
    pub fn load(path: &Path, ports: &Ports) -> Result<Self, libloading::Error> {
        // SAFETY: the library is our shim with Verilator's output, and these are the shim's
        // signatures. It is never unloaded, since its thread-local destructors may still be due.
        unsafe {
            let library = Box::leak(Box::new(libloading::Library::new(path)?));
            Ok(Self {
                create: *library.get(b"feegate_create")?,
                step: *library.get(b"feegate_step")?,
                add_probe: *library.get(b"feegate_add_probe")?,
                write_probe: *library.get(b"feegate_write_probe")?,
                flip: *library.get(b"feegate_flip")?,
                take_coverage: *library.get(b"feegate_take_coverage")?,
                destroy: *library.get(b"feegate_destroy")?,
                inputs: ports.inputs.len(),
                outputs: ports.outputs.len(),
            })
        }
    }
}

/// One model and its context. The raw pointer keeps it on the thread that made it.
pub struct Instance {
    library: Arc<Library>,
    handle: *mut c_void,
    probes: usize,
}

impl Instance {
    pub fn new(library: Arc<Library>, seed: u64) -> Self {
        // Verilator takes a positive `int`, and 0 would mean a seed of its own choice.
        let seed = (seed % c_int::MAX as u64) as c_int + 1;
        // SAFETY: the function takes any positive seed and serialises its callers itself.
        let handle = unsafe { (library.create)(seed) };
        Self {
            library,
            handle,
            probes: 0,
        }
    }

    /// Adds `probe` to those that `step` reads, if the model has it in `scope`.
    pub fn add_probe(&mut self, scope: &str, probe: &Probe) -> bool {
        let (vector, lsb) = &probe.vector;
        let (Ok(scope), Ok(name), Ok(lsb @ ..0x1000_0000), width @ 1..=64) = (
            CString::new(scope),
            CString::new(&**vector),
            c_int::try_from(*lsb),
            probe.width,
        ) else {
            return false;
        };
        // SAFETY: the handle is live, and the shim keeps no name and checks the bits against the variable.
        let is_found = unsafe {
            (self.library.add_probe)(
                self.handle,
                scope.as_ptr(),
                name.as_ptr(),
                lsb,
                width as c_int,
            )
        };
        self.probes += usize::from(is_found);
        is_found
    }

    pub fn write_probe(&mut self, index: usize, value: u64) {
        assert!(index < self.probes, "no such probe");
        // SAFETY: the handle is live, and has that probe.
        unsafe { (self.library.write_probe)(self.handle, index, value) }
    }

    /// Whether the model has that bit.
    pub fn flip(&mut self, scope: &str, name: &str, bit: usize) -> bool {
        let (Ok(scope), Ok(name), Ok(bit)) =
            (CString::new(scope), CString::new(name), bit.try_into())
        else {
            return false;
        };
        // SAFETY: the handle is live, and the shim keeps no name and checks the bit against the variable.
        unsafe { (self.library.flip)(self.handle, scope.as_ptr(), name.as_ptr(), bit) }
    }

    /// The probes are read unless `inside` is empty.
    #[inline]
    pub fn step(
        &mut self,
        reset: bool,
        inputs: &[u64],
        outputs: &mut [u64],
        inside: &mut [u64],
    ) -> Result<(), String> {
        let inside = match inside.len() {
            0 => ptr::null_mut(),
            length => {
                assert!(
                    length == self.probes,
                    "`step_probed` needs one value for each probe"
                );
                inside.as_mut_ptr()
            }
        };
        assert!(
            inputs.len() == self.library.inputs && outputs.len() == self.library.outputs,
            "`step` needs one value for each port"
        );
        // SAFETY: the handle is live, and the shim touches exactly one value for each port and probe.
        let message = unsafe {
            (self.library.step)(
                self.handle,
                reset,
                inputs.as_ptr(),
                outputs.as_mut_ptr(),
                inside,
            )
        };
        if message.is_null() {
            return Ok(());
        }
        // SAFETY: a message is a C string that lives as long as the instance.
        Err(unsafe { CStr::from_ptr(message) }
            .to_string_lossy()
            .into_owned())
    }

    /// Writes the counts to `path`, and starts them again from zero.
    pub fn take_coverage(&mut self, path: &Path) -> io::Result<()> {
        let name = CString::new(path.as_os_str().as_encoded_bytes())?;
        // SAFETY: the handle is live, and the shim does not keep the name.
        let is_written = unsafe { (self.library.take_coverage)(self.handle, name.as_ptr()) };
        is_written
            .then_some(())
            .ok_or_else(|| io::Error::other(format!("cannot write {}", path.display())))
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the handle came from `create` and is not used again.
        unsafe { (self.library.destroy)(self.handle) }
    }
}
