//! Describing a page. `A` is what its buttons and rows stand for.

use flauth_common::AccountInfo;
use flauth_otp::Details;
use slint::{Image, ModelRc, SharedString, VecModel};

use crate::{
    shared::{badge, rows},
    ui::{Action, Block, Kind, Mark, Tone},
};

/// Rows beyond this are only counted, as a page draws all that it has.
pub(crate) const MAX_ROWS: usize = 100;

pub(crate) struct Page<A> {
    pub(crate) title: String,
    pub(crate) parts: Vec<Part<A>>,
    pub(crate) buttons: Vec<(Action, A)>,
    pub(crate) can_go_back: bool,
    pub(crate) is_centred: bool,
    /// For when the daemon has news, or the window gets the focus.
    pub(crate) on_change: Option<A>,
}

/// A block, and what belongs to it on this side.
pub(crate) struct Part<A> {
    pub(crate) block: Block,
    /// A field's name.
    pub(crate) key: &'static str,
    /// One for a press, or one for each option of a choice.
    pub(crate) actions: Vec<A>,
    pub(crate) on_edit: Option<A>,
    /// Whether what is typed here may outlast a lock.
    pub(crate) is_draft: bool,
}

impl<A> Page<A> {
    pub(crate) fn new(title: &str) -> Self {
        let (parts, buttons) = (Vec::new(), Vec::new());
        let title = title.to_owned();
        Self { title, parts, buttons, can_go_back: true, is_centred: false, on_change: None }
    }

    /// One thing to say or to ask, in the middle of the window.
    pub(crate) fn hero(icon: &str, title: &str, text: &str) -> Self {
        let mut page = Self { is_centred: true, ..Self::new("") };
        page.add(Kind::Hero, title, text).icon(icon);
        page
    }

    pub(crate) fn with_tone(mut self, tone: Tone) -> Self {
        self.parts.iter_mut().for_each(|hero| hero.block.tone = tone);
        self
    }

    pub(crate) fn without_back(self) -> Self {
        Self { can_go_back: false, ..self }
    }

    pub(crate) fn on_change(self, action: A) -> Self {
        Self { on_change: Some(action), ..self }
    }

    pub(crate) fn add(&mut self, kind: Kind, title: &str, text: &str) -> &mut Part<A> {
        let mut block = Block { kind, title: title.into(), text: text.into(), ..Block::default() };
        if let Some(above) = self.parts.last_mut().map(|part| &mut part.block) {
            block.follows_row = kind == Kind::Row && above.kind == Kind::Row;
            above.precedes_row = block.follows_row;
        }
        let part = Part { block, key: "", actions: Vec::new(), on_edit: None, is_draft: false };
        self.parts.push_mut(part)
    }

    pub(crate) fn heading(&mut self, text: &str) {
        self.add(Kind::Heading, "", text);
    }

    pub(crate) fn text(&mut self, text: &str) {
        self.add(Kind::Text, "", text);
    }

    pub(crate) fn notice(&mut self, tone: Tone, text: &str) -> &mut Part<A> {
        self.add(Kind::Notice, "", text).tone(tone)
    }

    pub(crate) fn row(&mut self, icon: &str, title: &str, text: &str) -> &mut Part<A> {
        self.add(Kind::Row, title, text).icon(icon)
    }

    pub(crate) fn account_row(&mut self, account: &AccountInfo) -> &mut Part<A> {
        let part = self.names_row(&account.details);
        part.block.badge = badge::of(&account.details, account.extras.icon.as_deref());
        part
    }

    /// For an account that is not in the vault yet.
    pub(crate) fn names_row(&mut self, details: &Details) -> &mut Part<A> {
        let (title, name) = rows::names(details);
        let part = self.add(Kind::Row, &title, &name);
        part.block.badge = badge::of(details, None);
        part
    }

    /// A row for each of the first items, and a count of the rest.
    pub(crate) fn rows<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut add: impl FnMut(&mut Self, T),
    ) {
        let mut items = items.into_iter();
        items.by_ref().take(MAX_ROWS).for_each(|item| add(self, item));
        if let rest @ 1.. = items.count() {
            self.text(&tr!("And {count} more.", count = rest));
        }
    }

    pub(crate) fn field(&mut self, key: &'static str, label: &str) -> &mut Part<A> {
        let part = self.add(Kind::Field, label, "");
        (part.key, part.is_draft) = (key, true);
        part
    }

    pub(crate) fn secret(&mut self, key: &'static str, label: &str) -> &mut Part<A> {
        let part = self.field(key, label).private();
        part.block.secret = true;
        part
    }

    /// `options` has each one's name, its action, and whether it is the chosen one.
    pub(crate) fn choice<N: Into<SharedString>>(
        &mut self,
        title: &str,
        options: impl IntoIterator<Item = (N, A, bool)>,
    ) -> &mut Part<A> {
        let (part, names) = (self.add(Kind::Choice, title, ""), VecModel::default());
        part.block.chosen = -1;
        for (at, (name, action, is_chosen)) in (0..).zip(options) {
            names.push(name.into());
            part.actions.push(action);
            part.block.chosen = if is_chosen { at } else { part.block.chosen };
        }
        part.block.options = ModelRc::new(names);
        part
    }

    /// Text to be copied exactly. A `large` one is to be copied by hand.
    pub(crate) fn verbatim(&mut self, label: &str, text: &str, large: bool) {
        self.add(Kind::Key, label, text).block.checked = large;
    }

    pub(crate) fn picture(&mut self, label: &str, picture: Image) {
        self.add(Kind::Picture, label, "").block.picture = picture;
    }

    pub(crate) fn link(&mut self, title: &str, action: A) {
        self.add(Kind::Link, title, "").does(action);
    }

    pub(crate) fn button(&mut self, text: &str, action: A) {
        self.buttons.push((Action { text: text.into(), ..Action::default() }, action));
    }

    /// The button that Enter in a field presses.
    pub(crate) fn primary(&mut self, text: &str, action: A) {
        self.toned_primary(Tone::Plain, text, action);
    }

    pub(crate) fn toned_primary(&mut self, tone: Tone, text: &str, action: A) {
        let button = Action { text: text.into(), primary: true, tone, takes_focus: false };
        self.buttons.push((button, action));
    }
}

impl<A> Part<A> {
    fn icon(&mut self, icon: &str) -> &mut Self {
        self.block.icon = icon.into();
        self
    }

    pub(crate) fn tone(&mut self, tone: Tone) -> &mut Self {
        self.block.tone = tone;
        self
    }

    pub(crate) fn hint(&mut self, text: &str) -> &mut Self {
        self.block.text = text.into();
        self
    }

    /// For a field, it is the button that browses.
    pub(crate) fn does(&mut self, action: A) -> &mut Self {
        (self.block.pressable, self.actions) = (true, vec![action]);
        self
    }

    /// A notice's button.
    pub(crate) fn offers(&mut self, button: &str, action: A) {
        self.does(action).block.title = button.into();
    }

    pub(crate) fn opens(&mut self, action: A) -> &mut Self {
        self.block.mark = Mark::Arrow;
        self.does(action)
    }

    pub(crate) fn switch(&mut self, is_on: bool, action: A) {
        (self.block.mark, self.block.checked) = (Mark::Switch, is_on);
        self.does(action);
    }

    pub(crate) fn radio(&mut self, is_chosen: bool, action: A) {
        (self.block.mark, self.block.checked) = (Mark::Radio, is_chosen);
        self.does(action);
    }

    pub(crate) fn value(&mut self, value: &str) -> &mut Self {
        self.block.value = value.into();
        self
    }

    pub(crate) fn example(&mut self, example: &str) -> &mut Self {
        self.block.placeholder = example.into();
        self
    }

    pub(crate) fn multi_line(&mut self) -> &mut Self {
        self.block.multi_line = true;
        self
    }

    /// What is typed here is gone at a lock.
    pub(crate) fn private(&mut self) -> &mut Self {
        self.is_draft = false;
        self
    }

    pub(crate) fn on_edit(&mut self, action: A) {
        self.on_edit = Some(action);
    }
}
