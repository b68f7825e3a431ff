//! `flight.mcap`: a record as a ROS 2 bag of standard messages.

mod cdr;
mod messages;
mod schema;

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};

use mcap::records::MessageHeader;
use mcap::{McapResult, WriteOptions};

use crate::record::Record;
use crate::{RecordError, folder};
use messages::Message;

/// Writes `flight.mcap` into the record in `folder`, whole or cut short, and gives its path.
pub fn write_bag(folder: &Path) -> Result<PathBuf, RecordError> {
    let record = Record::open(folder)?.on_host_clock();
    let file = folder.join(folder::BAG);
    let bag = encode(&messages::messages(&record)).map_err(io::Error::other);
    folder::replace(&file, &bag.map_err(RecordError::writing(&file))?)?;
    Ok(file)
}

fn encode(messages: &[Message]) -> McapResult<Vec<u8>> {
    let options = WriteOptions::new().profile("ros2").library("sidestep").compression(None);
    let mut writer = options.create(Cursor::new(Vec::new()))?;
    // rosbag2 looks for this key on every channel.
    let metadata = BTreeMap::from([("offered_qos_profiles".to_owned(), String::new())]);
    let mut channels = HashMap::new();
    for Message { stamp, topic, kind, content } in messages {
        if !channels.contains_key(topic) {
            let (name, text) = (kind.replace('/', "/msg/"), schema::schema(kind));
            let schema = writer.add_schema(&name, "ros2msg", text.as_bytes())?;
            channels.insert(topic, writer.add_channel(schema, topic, "cdr", &metadata)?);
        }
        let header = MessageHeader {
            channel_id: channels[topic],
            sequence: 0,
            log_time: *stamp,
            publish_time: *stamp,
        };
        writer.write_to_known_channel(&header, content.bytes())?;
    }
    writer.finish()?;
    Ok(writer.into_inner().into_inner())
}
