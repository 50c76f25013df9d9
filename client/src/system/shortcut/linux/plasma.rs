//! A shortcut for a desktop entry, through kglobalaccel.

use std::{fs, io, path::PathBuf};

use flauth_common::Paths;
use serde::{Serialize, de::DeserializeOwned};
use zbus::zvariant::{DynamicType, Type};

use crate::system::{
    bus, launcher, service,
    shortcut::{BindError, Binder, Keys, pick_command},
};

const ENTRY: &str = "app.flauth.picker.desktop";
const NAME: &str = "Flauth's picker";
/// The component and the action, each by its id and then by its name.
const ACTION: &[&str] = &[ENTRY, "_launch", NAME, NAME];
/// `SetPresent` and `NoAutoloading`: in force at once, and in place of what was stored.
const AT_ONCE: u32 = 6;

pub(super) struct Plasma;

impl Binder for Plasma {
    fn bind(&self, paths: &Paths, keys: Keys) -> Result<(), BindError> {
        let owner: Vec<String> = call("action", &keys.to_qt())?;
        if let [component, _, component_name, action_name] = owner.as_slice()
            && component != ENTRY
        {
            return Err(BindError::Taken(format!("“{action_name}” of {component_name}")));
        }
        service::write(&place()?, &entry(paths)?)?;
        call::<()>("doRegister", &(ACTION,))?;
        let given: Vec<i32> = call("setShortcut", &(ACTION, vec![keys.to_qt()], AT_ONCE))?;
        let taken = || BindError::Taken("another program".to_owned());
        given.contains(&keys.to_qt()).then_some(()).ok_or_else(taken)
    }

    fn unbind(&self, paths: &Paths) -> Result<bool, BindError> {
        if !is_ours(paths) {
            return Ok(false);
        }
        // Outside Plasma nobody answers, and with its entry gone the binding is void.
        let _ = call::<bool>("unregister", &(ENTRY, ACTION[1]));
        fs::remove_file(place()?)?;
        Ok(true)
    }

    fn bound(&self, paths: &Paths) -> Option<String> {
        is_ours(paths).then_some(())?;
        let codes: Vec<i32> = call("shortcut", &(ACTION,)).ok()?;
        let keys = Keys::from_qt(codes.into_iter().find(|code| *code != 0)?);
        Some(keys.map_or("the keys in Plasma's settings".to_owned(), |keys| keys.to_string()))
    }
}

/// The entry of another install or another vault is not.
fn is_ours(paths: &Paths) -> bool {
    let found = place().and_then(fs::read_to_string);
    found.is_ok_and(|found| entry(paths).is_ok_and(|ours| ours == found))
}

fn place() -> io::Result<PathBuf> {
    Ok(launcher::share_folder(None)?.join("applications").join(ENTRY))
}

fn entry(paths: &Paths) -> io::Result<String> {
    let entry = launcher::hidden_entry(NAME, &pick_command(paths)?)?;
    Ok(entry + "X-KDE-GlobalAccel-CommandShortcut=true\n")
}

fn call<T: DeserializeOwned + Type>(
    method: &str,
    arguments: &(impl Serialize + DynamicType),
) -> Result<T, BindError> {
    let (name, interface) = (Some("org.kde.kglobalaccel"), Some("org.kde.KGlobalAccel"));
    let answer = bus::ask(async |bus| {
        let reply = bus.call_method(name, "/kglobalaccel", interface, method, arguments).await;
        Ok(reply.and_then(|reply| reply.body().deserialize()))
    });
    answer.map_err(BindError::Failed)?.map_err(|cause| BindError::Failed(cause.to_string()))
}
