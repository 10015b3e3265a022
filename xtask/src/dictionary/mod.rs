//! `cargo xtask dictionary`: what the `context` codec knows of JPEG metadata beforehand.
//!
//! The dictionary is made-up metadata, laid out as the standards say. Released `.ec` files depend
//! on its every byte, so a changed dictionary needs a new file name and a new codec id.

mod exif;
mod icc;
mod tables;

use std::fs;

use crate::{Result, workspace_root};

const PATH: &str = "crates/ec-pack/src/jpeg/metadata.bin";

/// An XMP packet that names the common schemas and properties.
const XMP: &str = concat!(
    "http://ns.adobe.com/xap/1.0/\0<?xpacket begin=\"\u{feff}\" id=\"W5M0MpCehiHzreSzNTczkc9d\"?> ",
    r#"<x:xmpmeta xmlns:x="adobe:ns:meta/" x:xmptk="Adobe XMP Core 5.6"> "#,
    r#"<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"> "#,
    r#"<rdf:Description rdf:about="" xmlns:xmp="http://ns.adobe.com/xap/1.0/" "#,
    r#"xmlns:dc="http://purl.org/dc/elements/1.1/" "#,
    r#"xmlns:tiff="http://ns.adobe.com/tiff/1.0/" xmlns:exif="http://ns.adobe.com/exif/1.0/" "#,
    r#"xmlns:photoshop="http://ns.adobe.com/photoshop/1.0/" "#,
    r#"xmlns:xmpMM="http://ns.adobe.com/xap/1.0/mm/" "#,
    r#"xmlns:stEvt="http://ns.adobe.com/xap/1.0/sType/ResourceEvent#" "#,
    r#"xmlns:stRef="http://ns.adobe.com/xap/1.0/sType/ResourceRef#" "#,
    r#"xmp:CreatorTool="Adobe Photoshop (Windows)" xmp:CreateDate="2019-08-14T11:45:09+01:00" "#,
    r#"xmp:ModifyDate="" xmp:MetadataDate="" dc:format="image/jpeg" photoshop:ColorMode="3" "#,
    r#"photoshop:ICCProfile="sRGB IEC61966-2.1" "#,
    r#"xmpMM:InstanceID="xmp.iid:" xmpMM:DocumentID="xmp.did:" xmpMM:OriginalDocumentID="uuid:"> "#,
    r#"<xmpMM:History> <rdf:Seq> <rdf:li stEvt:action="saved" stEvt:instanceID="xmp.iid:" "#,
    r#"stEvt:when="" stEvt:softwareAgent="" stEvt:changed="/"/> </rdf:Seq> </xmpMM:History> "#,
    r#"<xmpMM:DerivedFrom stRef:instanceID="xmp.iid:" stRef:documentID="xmp.did:"/> "#,
    r#"<dc:title> <rdf:Alt> <rdf:li xml:lang="x-default"></rdf:li> </rdf:Alt> </dc:title> "#,
    r#"</rdf:Description> </rdf:RDF> </x:xmpmeta> <?xpacket end="w"?>"#,
);

pub(crate) fn run() -> Result {
    let dictionary = build();
    fs::write(workspace_root().join(PATH), &dictionary)?;
    println!("{PATH}: {} bytes", dictionary.len());
    Ok(())
}

/// Two bytes give the length of a first part, which is only there to be copied from. The rest also
/// trains the model, which takes far longer a byte.
fn build() -> Vec<u8> {
    let mut copied = segment(0xE2, &icc::srgb_segment());
    copied.extend(segment(0xE1, XMP.as_bytes()));
    copied.extend(segment(0xED, b"Photoshop 3.0\x008BIM\x04\x04\0\0\0\0\0\x0F\x1C\x01Z\0\x03\x1B%G\x1C\x02\0\0\x02\0\x048BIM\x04%\0\0\0\0\0\x10"));
    copied.extend(segment(0xEE, b"Adobe\0d\0\0\0\0\x01"));
    copied.extend(tables::rare_headers());

    let mut learned = segment(0xE1, &exif::segment(exif::Order::Little));
    learned.extend(segment(0xE1, &exif::segment(exif::Order::Big)));
    learned.extend(tables::common_headers());
    [&(copied.len() as u16).to_be_bytes()[..], &copied, &learned].concat()
}

fn segment(marker: u8, payload: &[u8]) -> Vec<u8> {
    let [high, low] = (payload.len() as u16 + 2).to_be_bytes();
    [&[0xFF, marker, high, low], payload].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_committed_dictionary_is_this_one() -> Result {
        assert!(fs::read(workspace_root().join(PATH))? == build());
        Ok(())
    }
}
