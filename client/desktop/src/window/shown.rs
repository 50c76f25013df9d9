//! A page that is up: waiting for the user's answer, and reading its fields.

use flauth_common::AccountId;
use flauth_otp::SecretText;
use slint::{ComponentHandle, Model, SharedString};

use super::{
    app::{App, Input},
    board::Display,
    flow::{Flow, Stop},
    page::{Page, Part},
};
use crate::{
    shared::{rows::patch, trouble::Trouble},
    ui::{Block, Kind, PageModel, Screen, Tone, icon},
};

pub(crate) struct Shown<'a, A> {
    app: &'a App,
    page: Page<A>,
    display: Display,
    /// Which of the app's showings this is. Another page may have come between.
    showing: u64,
    /// The field that is marked as wrong, and what to say under it.
    complaint: Option<(&'static str, SharedString)>,
    /// The field to have the focus, if not the first.
    focused: Option<&'static str>,
}

impl App {
    pub(crate) fn show<A: Clone>(&self, page: Page<A>) -> Shown<'_, A> {
        Shown::new(self, page, Display::Nothing)
    }

    /// For a page with this account's row on it.
    pub(crate) fn show_with<A: Clone>(&self, id: AccountId, page: Page<A>) -> Shown<'_, A> {
        Shown::new(self, page, Display::One(id))
    }

    pub(crate) async fn ask<A: Clone>(&self, page: Page<A>) -> Flow<A> {
        self.show(page).next().await
    }

    /// It stops with [`Stop::Back`] unless the user agrees.
    pub(crate) async fn confirm(&self, title: &str, text: &str, button: &str) -> Flow<()> {
        let mut page = Page::hero(icon::ALERT_OUTLINE, title, text).with_tone(Tone::Caution);
        page.button(tr!("Cancel"), false);
        page.toned_primary(Tone::Danger, button, true);
        self.ask(page).await?.then_some(()).ok_or(Stop::Back)
    }

    /// It stops with the remedy, if the user wants that.
    pub(crate) async fn tell(&self, Trouble { sentence, remedy }: Trouble) -> Flow<()> {
        let title = tr!("That did not work");
        let mut page = Page::hero(icon::ALERT_OUTLINE, title, &sentence).with_tone(Tone::Danger);
        match remedy {
            Some(remedy) => {
                page.button(tr!("Go back"), None);
                page.primary(remedy.button(), Some(remedy));
            }
            None => page.primary(tr!("Go back"), None),
        }
        let wanted = self.ask(page).await.ok().flatten();
        wanted.map_or(Ok(()), |remedy| Err(Stop::Remedy(remedy)))
    }

    /// For a step that a page outlives, with all that was typed on it. `None` if the step was
    /// given up, or failed and has said so.
    pub(crate) async fn attempt<T>(&self, step: impl Future<Output = Flow<T>>) -> Flow<Option<T>> {
        match step.await {
            Err(Stop::Back) => Ok(None),
            Err(Stop::Trouble(trouble)) => self.tell(trouble).await.map(|()| None),
            other => other.map(Some),
        }
    }
}

impl<'a, A: Clone> Shown<'a, A> {
    fn new(app: &'a App, mut page: Page<A>, display: Display) -> Self {
        for Part { block, key, .. } in page.parts.iter_mut().filter(|part| part.is_draft) {
            block.value = app.drafts.borrow().get(key).unwrap_or(&block.value).clone();
        }
        let mut shown = Self { app, page, display, showing: 0, complaint: None, focused: None };
        shown.put_up();
        shown
    }

    /// What the user pressed next. It may be dropped and called again.
    pub(crate) async fn next(&mut self) -> Flow<A> {
        if !self.is_up() {
            self.put_up();
        }
        loop {
            let input = self.app.input().await;
            if let Input::Accepted(values) = &input {
                let blocks = self.page.parts.iter_mut().map(|part| &mut part.block);
                blocks.zip(values).for_each(|(block, value)| block.value = value.clone());
            }
            let (page, nth) = (&self.page, |at: usize, option: usize| {
                self.page.parts.get(at)?.actions.get(option)
            });
            let action = match input {
                Input::Back if page.can_go_back => return Err(Stop::Back),
                Input::Pressed(at) => {
                    self.app.last_pressed.borrow_mut().insert(page.title.clone(), at);
                    nth(at, 0)
                }
                Input::Chosen(at, option) => nth(at, option),
                Input::Acted(at) => page.buttons.get(at).map(|(_, action)| action),
                Input::Accepted(_) => {
                    page.buttons.iter().find(|(it, _)| it.primary).map(|(_, it)| it)
                }
                Input::Changed => page.on_change.as_ref(),
                Input::Edited(at) => self.edited(at),
                _ => None,
            };
            if let Some(action) = action {
                return Ok(action.clone());
            }
        }
    }

    fn edited(&mut self, at: usize) -> Option<&A> {
        let (part, value) = (self.page.parts.get_mut(at)?, self.app.blocks.row_data(at)?.value);
        if part.is_draft {
            self.app.drafts.borrow_mut().insert(part.key, value.clone());
        }
        part.block.value = value;
        if self.complaint.take_if(|(key, _)| *key == part.key).is_some() {
            self.refresh();
        }
        self.page.parts.get(at)?.on_edit.as_ref()
    }

    /// Replaces the page in place. Its fields keep what they hold.
    pub(crate) fn update(&mut self, mut page: Page<A>) {
        self.read_fields();
        for part in page.parts.iter_mut().filter(|part| part.block.kind == Kind::Field) {
            let draft =
                || self.app.drafts.borrow().get(part.key).filter(|_| part.is_draft).cloned();
            let held = self.field(part.key).map(|old| old.value.clone()).or_else(draft);
            part.block.value = held.unwrap_or_else(|| part.block.value.clone());
        }
        let kinds = |page: &Page<A>| page.parts.iter().map(|it| it.block.kind).collect::<Vec<_>>();
        let keeps_focus = self.focus_holds(&kinds(&self.page), &kinds(&page))
            && self.page.buttons.len() == page.buttons.len();
        self.page = page;
        if keeps_focus { self.refresh() } else { self.put_up() }
    }

    /// A block whose kind changes is made anew, and would take the focus with it.
    fn focus_holds(&self, old: &[Kind], new: &[Kind]) -> bool {
        let same = old.iter().zip(new).take_while(|(old, new)| old == new).count();
        let takes_keys = |kind: &Kind| matches!(kind, Kind::Field | Kind::Choice | Kind::Link);
        let has_search = self.page.parts[..same].iter().any(|part| part.on_edit.is_some());
        has_search || !old[same..].iter().any(|kind| takes_keys(kind) || *kind == Kind::Row)
    }

    /// Takes up what was typed since the last input, so that it is not drawn over.
    fn read_fields(&mut self) {
        if self.is_up() {
            for (part, block) in self.page.parts.iter_mut().zip(self.app.blocks.iter()) {
                part.block.value = block.value;
            }
        }
    }

    fn field(&self, key: &str) -> Option<&Block> {
        self.page.parts.iter().find(|part| part.key == key).map(|part| &part.block)
    }

    /// Trimmed.
    pub(crate) fn text(&self, key: &str) -> String {
        self.field(key).map(|field| field.value.trim().to_owned()).unwrap_or_default()
    }

    /// Exactly as typed.
    pub(crate) fn secret(&self, key: &str) -> SecretText {
        self.field(key).map(|field| field.value.as_str().into()).unwrap_or_default()
    }

    pub(crate) fn set(&mut self, key: &str, value: &str) {
        self.read_fields();
        let fields = self.page.parts.iter_mut().filter(|part| part.key == key);
        fields.for_each(|field| field.block.value = value.into());
        self.complaint.take_if(|(wrong, _)| *wrong == key);
        self.refresh();
    }

    /// Marks a field as wrong until it is edited, and gives it the focus.
    pub(crate) fn complain(&mut self, key: &'static str, text: &str) {
        self.complaint = Some((key, text.into()));
        self.focus(key);
    }

    /// It puts the page up afresh, which also drops its fields' histories of edits.
    pub(crate) fn focus(&mut self, key: &'static str) {
        self.focused = Some(key);
        self.read_fields();
        self.put_up();
    }

    fn is_up(&self) -> bool {
        self.showing == self.app.showings.get()
    }

    fn put_up(&mut self) {
        self.app.put_up(Screen::Page, self.display);
        self.showing = self.app.showings.get();
        self.refresh();
    }

    fn refresh(&self) {
        if !self.is_up() {
            return;
        }
        let Page { title, parts, buttons, can_go_back, is_centred, .. } = &self.page;
        let mut blocks: Vec<_> = parts.iter().map(|part| part.block.clone()).collect();
        let mut buttons: Vec<_> = buttons.iter().map(|(button, _)| button.clone()).collect();
        let place_of = |key| parts.iter().position(|part| part.key == key);
        if let Some((key, text)) = &self.complaint
            && let Some(at) = place_of(*key)
        {
            (blocks[at].tone, blocks[at].text) = (Tone::Danger, text.clone());
        }
        let is_pressable = |block: &Block| block.pressable && block.kind != Kind::Notice;
        let returning = self.app.last_pressed.borrow().get(title).copied();
        let returning =
            returning.filter(|at| !title.is_empty() && blocks.get(*at).is_some_and(is_pressable));
        let field = blocks.iter().position(|block| block.kind == Kind::Field);
        // Never one that destroys, so that an Enter too many does no harm.
        let button = buttons.iter().rposition(|button| button.tone != Tone::Danger);
        let button = button.filter(|_| buttons.iter().any(|button| button.primary));
        let other = blocks.iter().position(|it| is_pressable(it) || it.kind == Kind::Choice);
        // A row far down would scroll the top of the page out of view.
        let other = other.filter(|at| *at < 6 || !can_go_back);
        let model = self.app.ui.global::<PageModel>();
        model.set_back_takes_focus(false);
        match (self.focused.and_then(place_of).or(returning).or(field), button, other) {
            (Some(at), ..) | (None, None, Some(at)) => blocks[at].takes_focus = true,
            (None, Some(at), _) => buttons[at].takes_focus = true,
            (None, None, None) => model.set_back_takes_focus(true),
        }
        model.set_title(title.into());
        model.set_can_go_back(*can_go_back);
        model.set_centred(*is_centred);
        // A choice's names are a model, which equals only itself, and a new one loses the focus.
        for (block, old) in blocks.iter_mut().zip(self.app.blocks.iter()) {
            if block.options.row_count() == old.options.row_count() {
                let names = block.options.iter().enumerate();
                names.for_each(|(at, name)| old.options.set_row_data(at, name));
                block.options = old.options;
            }
        }
        patch(&self.app.blocks, blocks);
        patch(&self.app.actions, buttons);
    }
}
