//! The messages in a UDP packet.

use rosc::{OscMessage, OscPacket, OscType};

/// No tracker sends more bytes at once, and the limit bounds how deep bundles can nest.
pub const LARGEST_PACKET: usize = 2048;
/// Stands for the address that opentrack's plain packets lack.
pub const OPENTRACK_UDP: &str = "opentrack over udp";
/// No angle, position or count of a tracker's is as large as this.
const LARGEST_NUMBER: f64 = 1e9;

pub struct Message {
    pub address: String,
    /// The arguments that are numbers. There are none if any of them is not finite.
    pub numbers: Vec<f64>,
}

/// The messages in `bytes`, unless they are neither OSC nor opentrack's six numbers.
pub fn messages(bytes: &[u8]) -> Option<Vec<Message>> {
    let mut messages = Vec::new();
    let decoded = rosc::decoder::decode_udp(bytes).map(|(_, packet)| unpack(packet, &mut messages));
    // A number's first byte may happen to be the slash that an address begins with.
    if messages.iter().all(|message| message.numbers.is_empty())
        && let Some(numbers) = six_doubles(bytes)
    {
        return Some(vec![Message { address: OPENTRACK_UDP.into(), numbers }]);
    }
    decoded.ok().map(|()| messages)
}

fn unpack(packet: OscPacket, messages: &mut Vec<Message>) {
    match packet {
        OscPacket::Bundle(bundle) => {
            bundle.content.into_iter().for_each(|packet| unpack(packet, messages))
        }
        OscPacket::Message(OscMessage { addr, args }) => {
            let mut numbers: Vec<f64> = args.iter().filter_map(number).collect();
            if !numbers.iter().all(|number| number.abs() < LARGEST_NUMBER) {
                numbers.clear();
            }
            messages.push(Message { address: addr, numbers });
        }
    }
}

fn number(argument: &OscType) -> Option<f64> {
    match *argument {
        OscType::Float(value) => Some(value.into()),
        OscType::Double(value) => Some(value),
        OscType::Int(value) => Some(value.into()),
        OscType::Long(value) => Some(value as f64),
        _ => None,
    }
}

/// Text that is read as little-endian doubles gives huge numbers or, with its padding, subnormal ones.
fn six_doubles(bytes: &[u8]) -> Option<Vec<f64>> {
    let (doubles @ [_, _, _, _, _, _], []) = bytes.as_chunks() else { return None };
    let numbers = doubles.iter().map(|&double| f64::from_le_bytes(double));
    numbers.map(|x| (x.abs() < LARGEST_NUMBER && !x.is_subnormal()).then_some(x)).collect()
}
