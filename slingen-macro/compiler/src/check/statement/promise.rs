//! A `let` with properties, which are taken on trust as those of a declared result are.

use crate::check::attributes::Attributes;
use crate::check::item::Item;
use crate::check::names::{Meaning, Origin};
use crate::check::{Checker, Kind, kinds};
use crate::syntax::{self, Attribute, Name, Place};

impl Checker<'_> {
    /// `let S <PD> = e;` or `let U, V <Orth>;`
    pub(super) fn promise(&mut self, names: &[Name], list: &[Attribute], value: Option<&syntax::Expr>, text: &str) {
        let mut outcome = Some(());
        for name in names {
            outcome = outcome.and_then(|()| match value {
                Some(value) => self.promised_value(name, list, value, text),
                None => self.promised_unknown(name, list),
            });
            if outcome.is_none() {
                self.names.bind(&name.text, Meaning::Spoiled);
            }
        }
    }

    fn promised_value(&mut self, name: &Name, list: &[Attribute], source: &syntax::Expr, text: &str) -> Option<()> {
        let (place, item) = (Place::from(name), self.whole_item(source)?);
        let value = self.expect_numbers(source, item)?.matrix_if_diagonal();
        if matches!(value.kind, Kind::Vector | Kind::Row) && !list.is_empty() {
            let message = format!("{}, which cannot be `{}`", kinds::is((source, &value)), list[0].word);
            let remedies = [Kind::Scalar, Kind::Matrix].map(|kind| ((source, &value), kind));
            return self.wrong_kind(&list[0].location, message, &remedies);
        }
        let attributes = self.properties(name, list, value.kind)?;
        if attributes.is_permutation && !self.is_indices(&value) {
            let message = format!("`{}` is a `Perm`, so its value can only be the name of another", name.text);
            return self.fail(&source.location, message);
        }
        let item = Item::Numbers(if attributes.is_permutation { value } else { self.numbers(value) });
        self.shadow(name);
        let operand = self.local_for(&place, Origin::Let, &item)?;
        self.operands[operand].operand.properties = attributes.properties;
        self.shape_from_properties(operand, &place, &attributes)?;
        if let Item::Numbers(value) = &item {
            self.expect_lower_factor(operand, value)?;
        }
        self.store(operand, item, &place.location, text)
    }

    fn promised_unknown(&mut self, name: &Name, list: &[Attribute]) -> Option<()> {
        // A vector has no properties.
        let kind = match kinds::by_notation(&name.text) {
            Kind::Vector if !list.is_empty() => Kind::Matrix,
            kind => kind,
        };
        let (place, attributes) = (Place::from(name), self.properties(name, list, kind)?);
        self.shadow(name);
        let storage = self.new_memory(&place, kind, false);
        self.memories[storage].is_permutation = attributes.is_permutation;
        let operand = self.new_operand(&place, kind, storage, Origin::Unknown, &attributes);
        self.shape_from_properties(operand, &place, &attributes)
    }

    /// The meaning of `list`, which may hold no direction and no `ow`.
    fn properties<'t>(&mut self, name: &Name, list: &'t [Attribute], kind: Kind) -> Option<Attributes<'t>> {
        let attributes = self.attributes(list, kind)?;
        if attributes.direction.is_none() && attributes.host.is_none() {
            return Some(attributes);
        }
        let declaration = format!("{} {} <…>;", kind.keyword(), name.text);
        let message = format!("a `let` has only properties: for a direction or `ow`, declare `{declaration}` instead");
        self.fail(&list[0].location.to(&list[list.len() - 1].location), message)
    }
}
