//! A scenario that fits the format, with its defaults filled in.

use std::ops::{Index, IndexMut};

use sidestep_control::Vector;

use crate::error::{Place, Problem};

/// A checked value. Asking it for a type or a key that the format does not give it is a bug, and
/// panics.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub place: Place,
    pub data: Data,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Data {
    /// An optional key that was left out.
    Unset,
    Number(f64),
    Flag(bool),
    Text(String),
    List(Vec<Value>),
    /// Every key that the format has here, in the format's order.
    Map(Vec<(&'static str, Value)>),
}

impl Value {
    pub fn problem(&self, cause: impl std::fmt::Display) -> Problem {
        self.place.problem(cause)
    }

    /// The value, unless its key was left out and has no default.
    pub fn given(&self) -> Option<&Self> {
        (self.data != Data::Unset).then_some(self)
    }

    pub fn number(&self) -> f64 {
        let Data::Number(number) = self.data else { unreachable!("{self:?} is no number") };
        number
    }

    pub fn flag(&self) -> bool {
        let Data::Flag(flag) = self.data else { unreachable!("{self:?} is no flag") };
        flag
    }

    pub fn text(&self) -> &str {
        let Data::Text(text) = &self.data else { unreachable!("{self:?} is no text") };
        text
    }

    /// The items of a list. A list that was left out has none.
    pub fn items(&self) -> &[Self] {
        if let Data::List(items) = &self.data { items } else { &[] }
    }

    pub fn items_mut(&mut self) -> &mut [Self] {
        if let Data::List(items) = &mut self.data { items } else { &mut [] }
    }

    pub fn numbers<const N: usize>(&self) -> [f64; N] {
        std::array::from_fn(|index| self.items()[index].number())
    }

    pub fn vector(&self) -> Vector {
        self.numbers::<3>().into()
    }

    pub fn set_vector(&mut self, vector: &Vector) {
        let item = |&number| Self { place: self.place, data: Data::Number(number) };
        self.data = Data::List(vector.iter().map(item).collect());
    }
}

impl Index<&str> for Value {
    type Output = Self;

    fn index(&self, key: &str) -> &Self {
        let Data::Map(entries) = &self.data else { unreachable!("{self:?} is no mapping") };
        let (_, value) =
            entries.iter().find(|(name, _)| *name == key).expect("the format has this key");
        value
    }
}

impl IndexMut<&str> for Value {
    fn index_mut(&mut self, key: &str) -> &mut Self {
        let Data::Map(entries) = &mut self.data else { unreachable!("`{key}` has no mapping") };
        let (_, value) =
            entries.iter_mut().find(|(name, _)| *name == key).expect("the format has this key");
        value
    }
}
