//! Files that are dropped on the editor under Windows.
//!
//! The window layer refuses every drop, so a target of ours takes the place of its own.
#![allow(unsafe_code)]

use crate::instance::lock;
use nice_plug_egui::Frame;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use std::ffi::OsString;
use std::os::windows::ffi::OsStringExt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use windows::Win32::Foundation::{HWND, POINTL};
use windows::Win32::System::Com::{DVASPECT_CONTENT, FORMATETC, IDataObject, TYMED_HGLOBAL};
use windows::Win32::System::Ole::{
    CF_HDROP, DROPEFFECT, DROPEFFECT_COPY, DROPEFFECT_NONE, IDropTarget, IDropTarget_Impl,
    RegisterDragDrop, ReleaseStgMedium, RevokeDragDrop,
};
use windows::Win32::System::SystemServices::MODIFIERKEYS_FLAGS;
use windows::Win32::UI::Shell::{DragQueryFileW, HDROP};
use windows_core::{Ref, Result, implement};

/// What has been dragged to a window.
#[derive(Default)]
pub(super) struct Dragged {
    pub is_hovered: bool,
    pub dropped: Vec<PathBuf>,
}

/// Takes the drops on a window from now on. The window layer revokes the target when it closes.
pub(super) fn accept_files(frame: &Frame, dragged: Arc<Mutex<Dragged>>) -> Option<()> {
    let RawWindowHandle::Win32(handle) = frame.baseview_window().window_handle().ok()?.as_raw()
    else {
        return None;
    };
    let window = HWND(handle.hwnd.get() as _);
    // SAFETY: the window is open, and this is its thread, on which the window layer has started OLE.
    unsafe {
        RevokeDragDrop(window).ok()?;
        RegisterDragDrop(window, &IDropTarget::from(Target(dragged))).ok()
    }
}

#[implement(IDropTarget)]
struct Target(Arc<Mutex<Dragged>>);

impl Target {
    /// Never a move, which would have the source delete the file.
    fn answer(&self, effect: *mut DROPEFFECT) -> Result<()> {
        // SAFETY: OLE passes the place for the answer, or null.
        if let Some(effect) = unsafe { effect.as_mut() } {
            *effect = if lock(&self.0).is_hovered { DROPEFFECT_COPY } else { DROPEFFECT_NONE };
        }
        Ok(())
    }
}

impl IDropTarget_Impl for Target_Impl {
    fn DragEnter(
        &self,
        data: Ref<IDataObject>,
        _: MODIFIERKEYS_FLAGS,
        _: &POINTL,
        effect: *mut DROPEFFECT,
    ) -> Result<()> {
        let has_files = !paths_in(data.ok()?).is_empty();
        lock(&self.0).is_hovered = has_files;
        self.answer(effect)
    }

    fn DragOver(&self, _: MODIFIERKEYS_FLAGS, _: &POINTL, effect: *mut DROPEFFECT) -> Result<()> {
        self.answer(effect)
    }

    fn DragLeave(&self) -> Result<()> {
        lock(&self.0).is_hovered = false;
        Ok(())
    }

    fn Drop(
        &self,
        data: Ref<IDataObject>,
        _: MODIFIERKEYS_FLAGS,
        _: &POINTL,
        effect: *mut DROPEFFECT,
    ) -> Result<()> {
        let dropped = paths_in(data.ok()?);
        self.answer(effect)?;
        *lock(&self.0) = Dragged { is_hovered: false, dropped };
        Ok(())
    }
}

/// Asking for the data lets the window draw meanwhile, so no lock may be held over this.
fn paths_in(data: &IDataObject) -> Vec<PathBuf> {
    /// As an index, it asks for the number of files.
    const COUNT: u32 = u32::MAX;
    let format = FORMATETC {
        cfFormat: CF_HDROP.0,
        dwAspect: DVASPECT_CONTENT.0,
        lindex: -1,
        tymed: TYMED_HGLOBAL.0 as u32,
        ..Default::default()
    };
    // SAFETY: this format comes as a list of files in global memory, which is ours until released.
    unsafe {
        let Ok(mut medium) = data.GetData(&format) else { return Vec::new() };
        let list = HDROP(medium.u.hGlobal.0);
        let path = |index| {
            let mut name = vec![0; DragQueryFileW(list, index, None) as usize + 1];
            let length = DragQueryFileW(list, index, Some(&mut name)) as usize;
            PathBuf::from(OsString::from_wide(&name[..length]))
        };
        let paths = (0..DragQueryFileW(list, COUNT, None)).map(path).collect();
        ReleaseStgMedium(&mut medium);
        paths
    }
}

#[test]
fn a_file_from_the_shell_is_copied_and_never_moved() {
    use windows::Win32::System::Ole::{DROPEFFECT_MOVE, OleInitialize};
    use windows::Win32::UI::Shell::{BHID_DataObject, IShellItem, SHCreateItemFromParsingName};

    let (file, dragged) = (std::env::current_exe().unwrap(), Arc::<Mutex<Dragged>>::default());
    let target = IDropTarget::from(Target(dragged.clone()));
    let (keys, place, mut effect) = (MODIFIERKEYS_FLAGS(0), POINTL::default(), DROPEFFECT_MOVE);
    // SAFETY: OLE is started first, and every argument outlives its call.
    unsafe {
        OleInitialize(None).unwrap();
        let name = windows_core::HSTRING::from(file.as_path());
        let item: IShellItem = SHCreateItemFromParsingName(&name, None).unwrap();
        let data: IDataObject = item.BindToHandler(None, &BHID_DataObject).unwrap();
        target.DragEnter(&data, keys, place, &mut effect).unwrap();
        assert!(lock(&dragged).is_hovered);
        target.Drop(&data, keys, place, &mut effect).unwrap();
    }
    assert_eq!(effect, DROPEFFECT_COPY);
    assert!(!lock(&dragged).is_hovered);
    assert_eq!(lock(&dragged).dropped, [file]);
}
