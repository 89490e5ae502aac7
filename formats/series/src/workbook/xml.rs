//! The parts of a workbook, each an XML file in a ZIP archive.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use std::io::{BufReader, Cursor, Read};
use zip::ZipArchive;

const MOST_UNPACKED_MEGABYTES: u64 = 512;

pub enum Item<'a> {
    Open(&'a str, Attributes<'a>),
    Text(&'a str),
    Close(&'a str),
}

pub struct Attributes<'a>(&'a BytesStart<'a>);

impl Attributes<'_> {
    pub fn get(&self, name: &str) -> Option<String> {
        let mut all = self.0.attributes();
        let found = all
            .with_checks(false)
            .map_while(Result::ok)
            .find(|attribute| attribute.key.local_name().as_ref() == name)?;
        Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
    }

    pub fn number(&self, name: &str) -> Option<usize> {
        self.get(name)?.parse().ok()
    }
}

/// Errors complete a sentence that begins with the file's name.
pub struct Parts<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// What may still be unpacked [bytes].
    room: u64,
}

pub fn damaged(why: impl std::fmt::Display) -> String {
    format!("is a damaged workbook: {why}")
}

impl<'a> Parts<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Parts<'a>, String> {
        Ok(Parts {
            archive: ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?,
            room: MOST_UNPACKED_MEGABYTES << 20,
        })
    }

    pub fn has(&self, name: &str) -> bool {
        self.archive.index_for_name(name).is_some()
    }

    /// Names come without their prefixes, which differ from writer to writer.
    pub fn walk(
        &mut self,
        name: &str,
        mut visit: impl FnMut(Item) -> Result<(), String>,
    ) -> Result<(), String> {
        let part = self.archive.by_name(name).map_err(|error| damaged(format!("{name}: {error}")))?;
        let size = part.size();
        self.room = self
            .room
            .checked_sub(size)
            .ok_or(format!("unpacks to more than {MOST_UNPACKED_MEGABYTES} MB"))?;
        // One byte more, so that the end is reached and the checksum compared.
        let mut reader = Reader::from_reader(BufReader::new(part.take(size + 1)));
        reader.config_mut().expand_empty_elements = true;
        let (mut buffer, mut depth) = (Vec::new(), 0_usize);
        loop {
            buffer.clear();
            match reader.read_event_into(&mut buffer).map_err(|error| damaged(format!("{name}: {error}")))? {
                Event::Start(start) => {
                    depth += 1;
                    visit(Item::Open(start.local_name().as_ref(), Attributes(&start)))?
                }
                Event::End(end) => {
                    depth = depth.saturating_sub(1);
                    visit(Item::Close(end.local_name().as_ref()))?
                }
                Event::Text(text) => visit(Item::Text(&text))?,
                Event::CData(text) => visit(Item::Text(&text))?,
                Event::GeneralRef(entity) => match entity.resolve_char_ref() {
                    Ok(Some(character)) => visit(Item::Text(character.encode_utf8(&mut [0; 4])))?,
                    _ => visit(Item::Text(quick_xml::escape::resolve_xml_entity(&entity).unwrap_or("?")))?,
                },
                Event::Eof if depth == 0 => return Ok(()),
                Event::Eof => return Err(damaged(format!("{name} ends early"))),
                _ => {}
            }
        }
    }
}
