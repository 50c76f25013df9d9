//! The popup's lists: which accounts, and in what order.

use flauth_common::{AccountInfo, Site};
use flauth_otp::search::Index;

use super::{
    fit::{Place, Verdict},
    message::{Code, Reply, Row},
};

/// For each of the two lists. Searching finds the rest.
const MAX_ROWS: usize = 100;

pub(super) fn arrange(
    mut accounts: Vec<AccountInfo>,
    site: Option<Site>,
    query: &str,
    rank: bool,
) -> Reply {
    let (site, linked_ids, previews) = match site {
        Some(Site { name, linked, previews }) => (Some(name), linked, previews),
        None => Default::default(),
    };
    accounts.sort_by_key(|account| !account.details.favourite);
    let index =
        Index::new(accounts.iter().map(|account| (account.id.to_string(), &account.details)));
    let matches = index.ranked(query);
    let (linked, others): (Vec<_>, Vec<_>) =
        matches.iter().map(|at| &accounts[*at]).partition(|each| linked_ids.contains(&each.id));

    let with_code = |account: &AccountInfo| {
        let preview = previews.iter().find(|preview| preview.id == account.id);
        let code = preview.map(|preview| Code {
            code: preview.current.clone(),
            validity: Some(preview.validity),
        });
        Row::new(account, code, None)
    };
    let linked: Vec<Row> = linked.into_iter().take(MAX_ROWS).map(with_code).collect();

    let place = site.as_deref().filter(|_| rank).map(Place::new);
    let judge = |account: &AccountInfo| Some(place.as_ref()?.judge(&account.details));
    let mut others: Vec<_> = others.into_iter().map(|each| (each, judge(each))).collect();
    others.sort_by_key(|(_, verdict)| verdict.as_ref().map(Verdict::rank));
    let others = others.into_iter().take(MAX_ROWS);
    let others: Vec<Row> = others.map(|(each, verdict)| Row::new(each, None, verdict)).collect();

    Reply::Listing { site, more: matches.len() - linked.len() - others.len(), linked, others }
}
