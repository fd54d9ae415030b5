//! PLY, as text or in either byte order. Colours, normals and other elements are passed over.

use crate::mesh::Mesh;
use crate::triangle::Vector;
use anyhow::{Context, Result, bail, ensure};

const CUT_SHORT: &str = "the file is cut short: it holds less than its header says";

/// A number's type, with its size in bytes.
#[derive(Clone, Copy)]
enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl Scalar {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "char" | "int8" => Self::Signed(1),
            "short" | "int16" => Self::Signed(2),
            "int" | "int32" => Self::Signed(4),
            "int64" => Self::Signed(8),
            "uchar" | "uint8" => Self::Unsigned(1),
            "ushort" | "uint16" => Self::Unsigned(2),
            "uint" | "uint32" => Self::Unsigned(4),
            "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::Float(4),
            "double" | "float64" => Self::Float(8),
            _ => return None,
        })
    }

    /// Takes one from the start of `bytes`.
    fn take(self, bytes: &mut &[u8], format: PlyFormat) -> Option<f64> {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Float(size)) = self;
        let own = bytes.split_off(..size)?.iter();
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits =
            if format == PlyFormat::BigEndian { own.fold(0, append) } else { own.rfold(0, append) };
        Some(match self {
            Self::Signed(_) => ((bits << (64 - 8 * size)).cast_signed() >> (64 - 8 * size)) as f64,
            Self::Unsigned(_) => bits as f64,
            Self::Float(4) => f32::from_bits(bits as u32).into(),
            Self::Float(_) => f64::from_bits(bits),
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum PlyFormat {
    Text,
    LittleEndian,
    BigEndian,
}

struct Property {
    name: String,
    /// The type of its length, if it is a list.
    length: Option<Scalar>,
    value: Scalar,
}

struct Element {
    name: String,
    count: usize,
    properties: Vec<Property>,
}

/// Reads lines up to the end of the header.
fn header<'a>(lines: impl Iterator<Item = (&'a str, usize)>) -> Result<(PlyFormat, Vec<Element>)> {
    let (mut format, mut elements) = (PlyFormat::Text, Vec::<Element>::new());
    for (content, line) in lines {
        let unknown =
            || format!("line {line} of the header is not understood: \"{:.60}\"", content.trim());
        let scalar = |name: &str| Scalar::named(name).with_context(unknown);
        let lowercase = content.to_lowercase();
        match lowercase.split_whitespace().collect::<Vec<_>>()[..] {
            ["end_header"] => return Ok((format, elements)),
            ["format", "ascii", ..] => format = PlyFormat::Text,
            ["format", "binary_little_endian", ..] => format = PlyFormat::LittleEndian,
            ["format", "binary_big_endian", ..] => format = PlyFormat::BigEndian,
            ["element", name, count] => {
                let count = count.parse().ok().with_context(unknown)?;
                elements.push(Element { name: name.into(), count, properties: Vec::new() });
            }
            ["property", ref types @ .., name] => {
                let (length, value) = match *types {
                    ["list", length, value] => (Some(scalar(length)?), scalar(value)?),
                    [value] => (None, scalar(value)?),
                    _ => bail!(unknown()),
                };
                let element = elements.last_mut().with_context(unknown)?;
                element.properties.push(Property { name: name.into(), length, value });
            }
            ["format" | "element", ..] => bail!(unknown()),
            _ => {}
        }
    }
    bail!("the PLY header has no end_header line")
}

/// The mesh, if this is a PLY file with a binary body.
pub fn parse_binary(bytes: &[u8]) -> Option<Result<Mesh>> {
    const END: &[u8] = b"end_header";
    bytes.strip_prefix(b"ply")?;
    let end = bytes.windows(END.len()).position(|window| window == END)? + END.len();
    let (head, rest) = (String::from_utf8_lossy(&bytes[..end]), &bytes[end..]);
    let (format, elements) = match header(head.lines().zip(1..)) {
        Ok((PlyFormat::Text, _)) => return None,
        Ok(header) => header,
        Err(error) => return head.contains("format binary").then_some(Err(error)),
    };
    let mut rest = rest.splitn(2, |&byte| byte == b'\n').nth(1).unwrap_or_default();
    Some(body(&elements, |scalar| scalar.take(&mut rest, format).context(CUT_SHORT)))
}

pub fn parse_text(text: &str) -> Result<Mesh> {
    let mut lines = text.lines().zip(1..);
    let (format, elements) = header(&mut lines)?;
    ensure!(format == PlyFormat::Text, "the header says binary, but the file is text");
    let mut words =
        lines.flat_map(|(content, line)| content.split_whitespace().map(move |word| (word, line)));
    body(&elements, |_| {
        words.next().context(CUT_SHORT).and_then(|(word, line)| super::numbers::number(word, line))
    })
}

fn body(elements: &[Element], mut next: impl FnMut(Scalar) -> Result<f64>) -> Result<Mesh> {
    let whole = |value: f64| {
        ensure!(
            value >= 0.0 && value.fract() == 0.0,
            "{value} is neither a count nor a vertex's number"
        );
        Ok(value as usize)
    };
    let (mut mesh, mut corners) = (Mesh::default(), Vec::new());
    for Element { name, count, properties } in
        elements.iter().filter(|element| !element.properties.is_empty())
    {
        let has = |axis: &&str| properties.iter().any(|property| property.name == *axis);
        ensure!(name != "vertex" || ["x", "y", "z"].iter().all(has), "its vertices lack x, y or z");
        for _ in 0..*count {
            let mut point = Vector::zeros();
            corners.clear();
            for property in properties {
                let length =
                    property.length.map_or(Ok(1), |length| next(length).and_then(whole))?;
                for _ in 0..length {
                    match (property.name.as_str(), next(property.value)?) {
                        ("x", value) => point.x = value,
                        ("y", value) => point.y = value,
                        ("z", value) => point.z = value,
                        // One strip ends, and the next begins.
                        ("vertex_indices" | "vertex_index", -1.0) if name == "tristrips" => {
                            mesh.add_strip(&std::mem::take(&mut corners))
                        }
                        ("vertex_indices" | "vertex_index", value) => corners.push(whole(value)?),
                        _ => {}
                    }
                }
            }
            match name.as_str() {
                "vertex" => mesh.vertices.push(point),
                "face" => mesh.add_polygon(&corners),
                "tristrips" => mesh.add_strip(&corners),
                _ => {}
            }
        }
    }
    Ok(mesh)
}
