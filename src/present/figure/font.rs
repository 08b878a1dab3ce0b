//! The one font that the program carries, DejaVu Sans Condensed. It measures all text and is embedded in every PDF,
//! so no figure depends on the fonts of the machine.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Filter, Finish, Name, Pdf, Rect, Ref, Str};
use subsetter::GlyphRemapper;
use ttf_parser::{Face, GlyphId};

const NAME: &str = "DejaVuSansCondensed";
const IDENTITY: SystemInfo = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

static FACE: LazyLock<Face> =
    LazyLock::new(|| Face::parse(dejavu::sans_condensed::regular(), 0).expect("the built-in font is sound"));

/// A character that the font lacks is drawn as the replacement character.
fn glyph(character: char) -> GlyphId {
    FACE.glyph_index(character).or_else(|| FACE.glyph_index(char::REPLACEMENT_CHARACTER)).unwrap_or_default()
}

fn advance_ems(glyph: GlyphId) -> f64 {
    f64::from(FACE.glyph_hor_advance(glyph).unwrap_or(0)) / f64::from(FACE.units_per_em())
}

pub fn width_ems(character: char) -> f64 {
    advance_ems(glyph(character))
}

pub fn deflated(bytes: &[u8]) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec_zlib(bytes, 6)
}

/// The glyphs that one PDF uses.
pub struct Subset {
    glyphs: GlyphRemapper,
    /// What each glyph stands for, by its number in the subset, so that the text can be searched and copied.
    characters: BTreeMap<u16, char>,
}

impl Subset {
    pub fn new() -> Subset {
        Subset { glyphs: GlyphRemapper::new(), characters: BTreeMap::new() }
    }

    /// Adds the glyphs of a text to the subset, and returns their numbers as a PDF shows them.
    pub fn encode(&mut self, text: &str) -> Vec<u8> {
        let number = |character: char| {
            let number = self.glyphs.remap(glyph(character).0);
            let is_known = FACE.glyph_index(character).is_some();
            self.characters.insert(number, if is_known { character } else { char::REPLACEMENT_CHARACTER });
            number.to_be_bytes()
        };
        text.chars().flat_map(number).collect()
    }

    /// Writes the font as the object `font`, and its parts as the four objects after it.
    pub fn embed(&self, pdf: &mut Pdf, font: Ref) {
        let [glyphs, descriptor, characters, file] = [1, 2, 3, 4].map(|offset| Ref::new(font.get() + offset));
        let program = subsetter::subset(dejavu::sans_condensed::regular(), 0, &self.glyphs);
        let program = program.expect("the built-in font is sound");
        // Subsets of one font need different tags of six capitals, or a paper with several figures may mix them up.
        let checksum = crc32fast::hash(&program);
        let tag = String::from_iter((0..6).map(|place| char::from(b'A' + (checksum / 26u32.pow(place) % 26) as u8)));
        let name = format!("{tag}+{NAME}");
        let name = Name(name.as_bytes());

        pdf.type0_font(font)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(glyphs)
            .to_unicode(characters);
        let mut writer = pdf.cid_font(glyphs);
        writer.subtype(CidFontType::Type2).base_font(name).system_info(IDENTITY).font_descriptor(descriptor);
        writer.cid_to_gid_map_predefined(Name(b"Identity"));
        writer.widths().consecutive(0, self.glyphs.remapped_gids().map(|old| 1e3 * advance_ems(GlyphId(old)) as f32));
        writer.finish();

        let scaled = |units: i16| 1e3 * f32::from(units) / f32::from(FACE.units_per_em());
        let bounds = FACE.global_bounding_box();
        pdf.font_descriptor(descriptor)
            .name(name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(scaled(bounds.x_min), scaled(bounds.y_min), scaled(bounds.x_max), scaled(bounds.y_max)))
            .italic_angle(0.0)
            .ascent(scaled(FACE.ascender()))
            .descent(scaled(FACE.descender()))
            .cap_height(scaled(FACE.capital_height().unwrap_or(FACE.ascender())))
            .stem_v(80.0)
            .font_file2(file);

        let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        self.characters.iter().for_each(|(&number, &character)| map.pair(number, character));
        pdf.cmap(characters, &map.finish());
        pdf.stream(file, &deflated(&program)).filter(Filter::FlateDecode).pair(Name(b"Length1"), program.len() as i32);
    }
}
