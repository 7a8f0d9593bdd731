//! A bundle's library, from its entry to its exit.

use anyhow::{Context, Result, ensure};
use libloading::Library;
use std::ffi::c_void;
use std::path::{Path, PathBuf};
use std::ptr::null_mut;
use vst3::Steinberg::Vst::IComponent;
use vst3::Steinberg::{IPluginFactory, IPluginFactoryTrait, kResultOk};
use vst3::{ComPtr, Interface};

const ENTRY_AND_EXIT: [&[u8]; 2] = if cfg!(windows) {
    [b"InitDll", b"ExitDll"]
} else if cfg!(target_os = "macos") {
    [b"bundleEntry", b"bundleExit"]
} else {
    [b"ModuleEntry", b"ModuleExit"]
};

pub(super) struct Module(Library);

impl Module {
    pub fn load(bundle: &Path) -> Result<Self> {
        let path = library_in(bundle).context("it holds no library")?;
        // SAFETY: this library is Windharp's. Its entry takes a handle that it ignores, or on
        // Windows nothing, and the C convention lets a caller pass more.
        unsafe {
            crate::pin_under_mingw(&path)?;
            let library = Library::new(path)?;
            let entry = library.get::<extern "C" fn(*mut c_void) -> bool>(ENTRY_AND_EXIT[0])?;
            ensure!(entry(null_mut()), "its entry fails");
            Ok(Self(library))
        }
    }

    /// The component must not outlive the module.
    pub fn create(&self, class: &[u8; 16]) -> Result<ComPtr<IComponent>> {
        type GetFactory = extern "system" fn() -> *mut IPluginFactory;
        // SAFETY: the signature is VST3's, and each call hands over one reference or null.
        unsafe {
            let factory = ComPtr::from_raw(self.0.get::<GetFactory>(b"GetPluginFactory")?());
            let (factory, mut made) = (factory.context("it has no factory")?, null_mut());
            let (class, interface) = (in_system_order(*class), IComponent::IID);
            let result =
                factory.createInstance(class.as_ptr().cast(), interface.as_ptr().cast(), &mut made);
            ensure!(result == kResultOk, "it does not hold the plugin");
            ComPtr::from_raw(made.cast()).context("its factory makes nothing")
        }
    }
}

impl Drop for Module {
    fn drop(&mut self) {
        // SAFETY: the signature is VST3's, and the entry has succeeded.
        _ = unsafe { self.0.get::<extern "C" fn() -> bool>(ENTRY_AND_EXIT[1]) }.map(|exit| exit());
    }
}

/// Each system has its own folder and ending for it.
fn library_in(bundle: &Path) -> Option<PathBuf> {
    let inside = |folder: PathBuf| folder.read_dir().into_iter().flatten().flatten();
    let folders = inside(bundle.join("Contents")).map(|entry| entry.path());
    let mut files = folders.flat_map(inside).map(|entry| entry.path());
    files.find(|file| file.file_stem() == bundle.file_stem())
}

/// Windows stores the first three fields of an id with their low bytes first.
fn in_system_order(mut id: [u8; 16]) -> [u8; 16] {
    if cfg!(windows) {
        [0..4, 4..6, 6..8].into_iter().for_each(|field| id[field].reverse());
    }
    id
}
