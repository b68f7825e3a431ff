//! `flight.mcap`: a record as a ROS 2 bag of standard messages.

mod msg;
mod schema;
mod topics;

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use mcap::records::MessageHeader;
use mcap::{McapError, McapResult, WriteOptions, Writer};

use crate::record::Record;
use crate::{RecordError, folder};
use topics::BagMessage;

/// Writes `flight.mcap` into the record in `folder`, whole or cut short, and gives its path.
pub fn write_bag(folder: &Path) -> Result<PathBuf, RecordError> {
    let record = Record::open(folder)?.on_host_clock();
    let file = folder.join(folder::BAG);
    let failed = |cause: McapError| RecordError::writing(&file)(io::Error::other(cause));
    folder::replace_with(&file, |out| {
        let options = WriteOptions::new().profile("ros2").library("sidestep").compression(None);
        let writer = options.create(out).map_err(failed)?;
        let mut bag = Bag { writer, channels: HashMap::new() };
        topics::send_all(&record, |message| bag.write(message).map_err(failed))?;
        bag.writer.finish().map(drop).map_err(failed)
    })?;
    Ok(file)
}

struct Bag<W: Write + Seek> {
    writer: Writer<W>,
    /// The id of each topic's channel.
    channels: HashMap<String, u16>,
}

impl<W: Write + Seek> Bag<W> {
    fn write(&mut self, message: BagMessage) -> McapResult<()> {
        let BagMessage { stamp, topic, type_name, cdr } = message;
        let channel_id = match self.channels.entry(topic) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                // rosbag2 looks for this key on every channel.
                let metadata = BTreeMap::from([("offered_qos_profiles".to_owned(), String::new())]);
                let (name, text) = (type_name.replace('/', "/msg/"), schema::schema(type_name));
                let schema = self.writer.add_schema(&name, "ros2msg", text.as_bytes())?;
                let channel = self.writer.add_channel(schema, new.key(), "cdr", &metadata)?;
                *new.insert(channel)
            }
        };
        let header =
            MessageHeader { channel_id, sequence: 0, log_time: stamp, publish_time: stamp };
        self.writer.write_to_known_channel(&header, &cdr)
    }
}
