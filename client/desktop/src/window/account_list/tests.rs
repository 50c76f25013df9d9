use super::*;
use crate::shared::samples::{accounts, id};

fn list_of(texts: &[&str]) -> AccountList {
    let mut list = AccountList::default();
    list.set_accounts(accounts(texts));
    list
}

fn shown(list: &AccountList) -> Vec<&str> {
    (0..).map_while(|at| list.listing.at(at)).map(|it| it.details.issuer.as_str()).collect()
}

fn selected(list: &AccountList) -> &str {
    &list.selected().unwrap().details.issuer
}

#[test]
fn favourites_come_first_and_the_rest_keep_the_order_of_the_vault() {
    assert_eq!(
        shown(&list_of(&["Wren", "*Owl", "Crow", "*Finch"])),
        ["Owl", "Finch", "Wren", "Crow"]
    );
}

#[test]
fn a_search_selects_its_best_match() {
    let mut list = list_of(&["Gitea", "Crow", "Git"]);
    list.listing.select(1);
    list.search("git");
    assert_eq!((shown(&list), selected(&list)), (vec!["Git", "Gitea"], "Git"));
    list.search("nobody");
    assert!(list.selected().is_none());
}

#[test]
fn there_are_chips_only_once_an_account_is_in_a_group() {
    assert_eq!(list_of(&["*Owl", "Wren"]).filters, []);
    let group = |name: &str| Filter::Group(name.into());
    assert_eq!(
        list_of(&["Owl/Work", "Wren/Home"]).filters,
        [Filter::All, group("Home"), group("Work")]
    );
    assert_eq!(
        list_of(&["*Owl", "Wren/Home"]).filters,
        [Filter::All, Filter::Favourites, group("Home")]
    );
    let many: Vec<_> = (0..100).map(|number| format!("Owl{number}/{number}")).collect();
    let many: Vec<_> = many.iter().map(String::as_str).collect();
    assert_eq!(list_of(&many).filters.len(), 1 + MAX_GROUPS);
}

#[test]
fn a_chip_and_a_search_narrow_the_list_together() {
    let mut list = list_of(&["*Owl/Work", "Wren/Work", "Crow"]);
    list.choose_filter(2);
    assert_eq!((shown(&list), list.chosen_filter()), (vec!["Owl", "Wren"], 2));
    list.search("r");
    assert_eq!(shown(&list), ["Wren"]);
    list.choose_filter(99);
    assert_eq!((shown(&list).len(), list.chosen_filter()), (2, 0));
}

#[test]
fn a_group_that_has_gone_hides_nothing() {
    let mut list = list_of(&["Owl/Work", "Wren/Home"]);
    list.choose_filter(2);
    list.set_accounts(accounts(&["Owl", "Wren/Home"]));
    assert_eq!((shown(&list), list.chosen_filter()), (vec!["Owl", "Wren"], 0));
}

#[test]
fn the_selection_follows_its_account_or_else_stays_in_its_place() {
    let mut list = list_of(&["Owl", "Wren", "Crow"]);
    list.listing.select(1);
    assert!(!list.set_accounts(accounts(&["Owl", "Wren", "Crow", "Finch"])));
    assert!(list.set_accounts(accounts(&["*Finch", "Owl", "Wren", "Crow"])));
    assert_eq!(selected(&list), "Wren");
    list.set_accounts(accounts(&["*Finch", "Owl", "Crow"]));
    assert_eq!(selected(&list), "Crow");
    list.set_accounts(accounts(&["Owl"]));
    assert_eq!(selected(&list), "Owl");
}

#[test]
fn a_new_account_is_selected_once_when_it_comes_whatever_was_searched_for() {
    let mut list = list_of(&["Owl", "Wren"]);
    list.search("owl");
    list.wait_for(id("Crow"));
    list.set_accounts(accounts(&["Owl", "Wren"]));
    assert_eq!(selected(&list), "Owl");
    assert!(list.set_accounts(accounts(&["Owl", "Wren", "Crow"])));
    assert_eq!(selected(&list), "Crow");
    list.listing.select(0);
    list.set_accounts(accounts(&["Owl", "Wren", "Crow"]));
    assert_eq!(selected(&list), "Owl");
}

#[test]
fn an_account_moves_among_its_peers_by_places_in_the_vault() {
    // They show as Owl, Finch, Wren, Crow.
    let mut list = list_of(&["Wren", "*Owl", "Crow", "*Finch"]);
    assert_eq!(list.destination(3, 2), Some((id("Crow"), 0)));
    assert_eq!(list.destination(3, 0), Some((id("Crow"), 0)));
    assert_eq!(list.destination(0, 3), Some((id("Owl"), 3)));
    assert_eq!(
        [(2, 1), (1, 2), (2, 2), (3, 4)].map(|(from, to)| list.destination(from, to)),
        [None; 4]
    );
    list.search("r");
    assert_eq!(list.destination(1, 0), None);
}
