//! What the tray's menu holds.

use flauth_common::{AccountId, AccountInfo, State};
use flauth_otp::Details;

use crate::{
    system::panel::{Action, Icon, Item, Menu},
    tasks::{live::Snapshot, window},
    text,
};

/// More accounts than this go into submenus.
const MAX_FLAT: usize = 20;
const MAX_FAVOURITES: usize = 15;
/// Both the submenus and the accounts in each. Some panels cannot nest them any deeper.
const MAX_BRANCHES: usize = 30;
const MAX_NAME_CHARACTERS: usize = 32;
const MAX_RANGE_CHARACTERS: usize = 12;
const LINE_WIDTH: usize = 56;

/// `trouble` is why the last click failed.
pub(super) fn of(snapshot: &Snapshot, trouble: Option<&str>) -> Menu {
    let has_window = window::is_installed();
    let in_window = |label: &str| vec![Item::Button(label.to_owned(), Action::OpenWindow)];
    let unlock = || Item::Button("Unlock…".to_owned(), Action::Unlock);
    let (state, main) = match snapshot {
        Snapshot::Stopped(_) => ("not running", vec![unlock()]),
        Snapshot::Running { status, accounts } => {
            let (state, main) = match status.state {
                State::Unlocked if accounts.is_empty() && has_window => {
                    ("unlocked", in_window("Add an account…"))
                }
                State::Unlocked => ("unlocked", account_items(accounts, has_window)),
                State::Uninitialized if has_window => ("no vault yet", in_window("Set up Flauth…")),
                State::Locked => ("locked", vec![unlock()]),
                State::LockedOut => (
                    "locked out",
                    vec![
                        unlock(),
                        Item::Text(format!("Locked out after {}", text::lockout_cause(status))),
                    ],
                ),
                State::Uninitialized => {
                    ("no vault yet", vec![Item::Text("No vault yet. Run flauthctl init".into())])
                }
            };
            (state, main)
        }
    };
    let mut warnings = snapshot.warnings();
    warnings.extend(trouble.map(str::to_owned));
    warnings.dedup();
    let icon =
        Icon { is_open: snapshot.open_accounts().is_some(), has_warning: !warnings.is_empty() };
    let lock = icon.is_open.then(|| Item::Button("Lock now".to_owned(), Action::Lock));
    let open = has_window.then(|| in_window("Open Flauth")).into_iter().flatten();
    let last = open.chain(lock).chain([Item::Button("Quit".to_owned(), Action::Quit)]).collect();
    let warnings = warnings
        .iter()
        .flat_map(|warning| text::wrap(&format!("⚠ {}", text::sentence(warning)), LINE_WIDTH));
    let items = separated([main, warnings.map(Item::Text).collect(), last]);
    let note = if icon.has_warning { ", with a warning" } else { "" };
    Menu { icon, tooltip: format!("Flauth: {state}{note}"), items }
}

/// Buttons for the accounts that are likeliest to be wanted: the last one used, then as in the menu.
pub(super) fn shortlist(
    accounts: &[AccountInfo],
    last_used: Option<AccountId>,
) -> Vec<(String, Action)> {
    let mut ranked: Vec<_> = accounts.iter().collect();
    ranked.sort_by_key(|account| (Some(account.id) != last_used, !account.details.favourite));
    let button = |account: &&AccountInfo| {
        let issuer = &account.details.issuer;
        let is_shared =
            accounts.iter().any(|other| other.id != account.id && other.details.issuer == *issuer);
        let name = if is_shared {
            label(&account.details)
        } else {
            short(title(&account.details), MAX_NAME_CHARACTERS)
        };
        (name, Action::Copy(account.id))
    };
    ranked.iter().take(3).map(button).collect()
}

fn account_items(accounts: &[AccountInfo], has_window: bool) -> Vec<Item> {
    if accounts.is_empty() {
        return vec![Item::Text("No accounts yet. Run flauthctl add".to_owned())];
    }
    let (favourites, others): (Vec<_>, Vec<_>) =
        accounts.iter().partition(|account| account.details.favourite);
    if accounts.len() <= MAX_FLAT {
        return separated([buttons(&favourites), buttons(&others)]);
    }
    let mut sorted: Vec<_> = accounts.iter().collect();
    sorted.sort_by_cached_key(|account| label(&account.details).to_lowercase());
    let left_out = sorted.split_off(sorted.len().min(MAX_BRANCHES * MAX_BRANCHES)).len();
    let count = sorted.len().div_ceil(MAX_FLAT).min(MAX_BRANCHES);
    let submenus = sorted.chunks(sorted.len().div_ceil(count)).map(submenu);
    let whole_list = if has_window { "the window" } else { "flauthctl watch" };
    let rest = (left_out > 0).then(|| Item::Text(format!("{left_out} more are in {whole_list}")));
    separated([
        buttons(&favourites[..favourites.len().min(MAX_FAVOURITES)]),
        submenus.chain(rest).collect(),
    ])
}

/// Named after its first and last accounts, like a volume of an encyclopaedia.
fn submenu(accounts: &[&AccountInfo]) -> Item {
    let ends = accounts.first().into_iter().chain(accounts.last());
    let mut ends: Vec<_> =
        ends.map(|account| short(title(&account.details), MAX_RANGE_CHARACTERS)).collect();
    ends.dedup();
    Item::Submenu(ends.join(" – "), buttons(accounts))
}

fn buttons(accounts: &[&AccountInfo]) -> Vec<Item> {
    accounts
        .iter()
        .map(|account| Item::Button(label(&account.details), Action::Copy(account.id)))
        .collect()
}

fn title(details: &Details) -> &str {
    [&details.issuer, &details.name]
        .into_iter()
        .find(|part| !part.is_empty())
        .map_or("(unnamed)", |part| part)
}

fn label(details: &Details) -> String {
    let title = short(title(details), MAX_NAME_CHARACTERS);
    if details.issuer.is_empty() || details.name.is_empty() {
        return title;
    }
    format!("{title} ({})", short(&details.name, MAX_NAME_CHARACTERS))
}

fn short(name: &str, limit: usize) -> String {
    match name.char_indices().nth(limit) {
        Some((end, _)) => text::printable(&name[..end]) + "…",
        None => text::printable(name),
    }
}

fn separated<const N: usize>(sections: [Vec<Item>; N]) -> Vec<Item> {
    let sections = sections.into_iter().filter(|section| !section.is_empty());
    sections.flat_map(|section| [Item::Separator].into_iter().chain(section)).skip(1).collect()
}

#[cfg(test)]
mod tests {
    use flauth_otp::Params;

    use super::*;

    fn accounts(count: u64) -> Vec<AccountInfo> {
        let account = |n| AccountInfo {
            id: AccountId(n),
            extras: Default::default(),
            details: Details {
                favourite: n % 100 == 7,
                ..Details::named(&format!("Site {:05}", count - n), "ana")
            },
            params: Params::default(),
        };
        (0..count).map(account).collect()
    }

    fn branches(items: &[Item]) -> Vec<&[Item]> {
        items
            .iter()
            .filter_map(
                |item| if let Item::Submenu(_, items) = item { Some(&items[..]) } else { None },
            )
            .collect()
    }

    #[test]
    fn a_few_accounts_keep_their_order_after_the_favourites() {
        let items = account_items(&accounts(20), false);
        let button = |label: &str, id| Item::Button(label.to_owned(), Action::Copy(AccountId(id)));
        assert_eq!(
            items[..3],
            [button("Site 00013 (ana)", 7), Item::Separator, button("Site 00020 (ana)", 0)]
        );
        assert_eq!(items.len(), 21);
    }

    #[test]
    fn three_hundred_accounts_are_all_two_steps_away_in_menus_that_fit_a_screen() {
        let items = account_items(&accounts(300), false);
        assert_eq!(items.len(), 3 + 1 + 15);
        assert!(matches!(&items[4], Item::Submenu(label, _) if label == "Site 00001 – Site 00020"));
        assert!(branches(&items).iter().all(|branch| branch.len() == 20));
    }

    #[test]
    fn a_huge_vault_gives_a_bounded_menu_that_says_what_it_leaves_out() {
        let items = account_items(&accounts(10_000), false);
        assert_eq!(branches(&items).iter().map(|branch| branch.len()).sum::<usize>(), 900);
        assert_eq!(items.last(), Some(&Item::Text("9100 more are in flauthctl watch".to_owned())));
    }

    #[test]
    fn the_shortlist_is_the_last_used_then_the_favourites() {
        let listed = shortlist(&accounts(20), Some(AccountId(12)));
        let actions: Vec<_> = listed.into_iter().map(|(_, action)| action).collect();
        assert_eq!(actions, [12, 7, 0].map(|id| Action::Copy(AccountId(id))));
    }
}
