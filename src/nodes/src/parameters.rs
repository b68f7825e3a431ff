//! Declared, described, read-only parameters.

use r2r::indexmap::IndexMap;
use r2r::{Parameter, ParameterValue, RosParams};

/// A type that a parameter can have.
pub trait ParameterType: Sized + Clone {
    /// For messages: "a string".
    const NAME: &'static str;
    /// `None` if the value has another type.
    fn from_value(value: ParameterValue) -> Option<Self>;
    /// The inverse of [`Self::from_value`].
    fn into_value(self) -> ParameterValue;
}

macro_rules! parameter_type {
    ($type:ty, $name:literal, $variant:ident $(, $also:pat => $converted:expr)?) => {
        impl ParameterType for $type {
            const NAME: &'static str = $name;

            fn from_value(value: ParameterValue) -> Option<Self> {
                match value {
                    ParameterValue::$variant(value) => Some(value),
                    $($also => Some($converted),)?
                    _ => None,
                }
            }

            fn into_value(self) -> ParameterValue {
                ParameterValue::$variant(self)
            }
        }
    };
}

parameter_type!(bool, "true or false", Bool);
parameter_type!(i64, "a whole number", Integer);
parameter_type!(f64, "a number", Double, ParameterValue::Integer(whole) => whole as f64);
parameter_type!(String, "a string", String);
parameter_type!(Vec<String>, "a list of strings", StringArray);

#[derive(Debug, thiserror::Error)]
pub(crate) enum ParameterError {
    #[error("the parameter `{name}` must be {expected}, not {found:?}")]
    WrongType { name: &'static str, expected: &'static str, found: ParameterValue },
    #[error("the parameter `{name}` is not set. {description} Pass --ros-args -p {name}:=...")]
    Missing { name: &'static str, description: &'static str },
}

/// Refuses every change: a node reads its parameters once, and `ros2 param set` must not seem to
/// work. Values are served from the node's own table.
pub(crate) struct ReadOnly;

impl RosParams for ReadOnly {
    fn register_parameters(
        &mut self,
        _: &str,
        _: Option<Parameter>,
        _: &mut IndexMap<String, Parameter>,
    ) -> r2r::Result<()> {
        Ok(())
    }

    fn get_parameter(&mut self, name: &str) -> r2r::Result<ParameterValue> {
        Err(r2r::Error::InvalidParameterName { name: name.to_owned() })
    }

    fn set_parameter(&mut self, name: &str, value: &ParameterValue) -> r2r::Result<()> {
        self.check_parameter(name, value)
    }

    fn check_parameter(&self, name: &str, _: &ParameterValue) -> r2r::Result<()> {
        let msg = "it is read-only; restart the node to change it".to_owned();
        Err(r2r::Error::ParameterValueConv { name: name.to_owned(), msg })
    }
}
