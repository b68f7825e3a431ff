//! Messages that can be large, kept as bytes so that another thread can decode them.

use std::marker::PhantomData;

use r2r::{QosProfile, WrappedTypesupport};
use sidestep_nodes::{Failure, Inbox, Node};

pub struct Encoded<T>(Vec<u8>, PhantomData<T>);

impl<T: WrappedTypesupport + Send + 'static> Encoded<T> {
    /// `type_name` is that of `T`, such as `nav_msgs/msg/Path`.
    pub fn subscribe(
        node: &mut Node,
        topic: &str,
        type_name: &str,
        qos: QosProfile,
    ) -> Result<Inbox<Self>, Failure> {
        let messages = node.ros.subscribe_raw(topic, type_name, qos)?;
        Ok(Inbox::new(futures::StreamExt::map(messages, |bytes| Self(bytes, PhantomData))))
    }

    pub fn decode(&self) -> r2r::Result<T> {
        T::from_serialized_bytes(&self.0)
    }
}
