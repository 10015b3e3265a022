//! Writers of DICOM, TIFF, ZIP, gzip, tar and PDF files, with as little in them as a reader needs.

/// The low `len` bytes of a number.
pub(crate) fn number(value: usize, len: usize, is_big_endian: bool) -> Vec<u8> {
    let mut bytes = (value as u64).to_le_bytes()[..len].to_vec();
    if is_big_endian {
        bytes.reverse();
    }
    bytes
}

pub(crate) const IMPLICIT: &str = "1.2.840.10008.1.2";
pub(crate) const EXPLICIT: &str = "1.2.840.10008.1.2.1";
pub(crate) const BIG_ENDIAN: &str = "1.2.840.10008.1.2.2";
const UNDEFINED: usize = 0xFFFF_FFFF;

fn element(syntax: &str, [group, index]: [usize; 2], kind: &str, len: usize) -> Vec<u8> {
    let field = |value, len| number(value, len, syntax == BIG_ENDIAN);
    let length = match kind {
        _ if syntax == IMPLICIT || kind.is_empty() => field(len, 4),
        "OW" | "SQ" => [kind.as_bytes(), &[0, 0], &field(len, 4)].concat(),
        _ => [kind.as_bytes(), &field(len, 2)].concat(),
    };
    [field(group, 2), field(index, 2), length].concat()
}

/// `image` has elements of group 0028. `pixels` are encapsulated unless there is just one piece.
pub(crate) fn dicom(syntax: &str, image: &[(usize, usize)], pixels: &[&[u8]]) -> Vec<u8> {
    let short = |&(index, value): &(usize, usize)| {
        [
            element(syntax, [0x28, index], "US", 2),
            number(value, 2, syntax == BIG_ENDIAN),
        ]
        .concat()
    };
    let item = |index, len| element(syntax, [0xFFFE, index], "", len);
    let mut file = [
        &[0; 128][..],
        b"DICM",
        &element(EXPLICIT, [2, 0x10], "UI", syntax.len()),
        syntax.as_bytes(),
    ]
    .concat();
    file.extend(image.iter().flat_map(short));
    // An icon has a size of its own, which is not the picture's.
    let icon = [
        element(syntax, [0x88, 0x200], "SQ", UNDEFINED),
        item(0xE000, UNDEFINED),
        short(&(0x11, 3)),
    ];
    file.extend([icon.concat(), item(0xE00D, 0), item(0xE0DD, 0)].concat());
    if let [native] = pixels {
        return [
            &file,
            &element(syntax, [0x7FE0, 0x10], "OW", native.len()),
            *native,
        ]
        .concat();
    }
    file.extend(
        [
            element(syntax, [0x7FE0, 0x10], "OW", UNDEFINED),
            item(0xE000, 0),
        ]
        .concat(),
    );
    for fragment in pixels {
        file.extend([&item(0xE000, fragment.len()), *fragment].concat());
    }
    [file, item(0xE0DD, 0)].concat()
}

/// One page of a TIFF file. It is tiled if it has tag 322.
#[derive(Default)]
pub(crate) struct Page {
    pub(crate) tags: Vec<(usize, Vec<usize>)>,
    pub(crate) tables: Vec<u8>,
    pub(crate) chunks: Vec<Vec<u8>>,
}

impl Page {
    pub(crate) fn new(tags: &[(usize, usize)], chunks: Vec<Vec<u8>>) -> Self {
        let tags = tags
            .iter()
            .map(|&(tag, value)| (tag, vec![value]))
            .collect();
        Self {
            tags,
            tables: Vec::new(),
            chunks,
        }
    }
}

/// Each page's chunks come last first, and its directory after them. `word` is 8 for BigTIFF.
pub(crate) fn tiff(pages: &[Page], is_big_endian: bool, word: usize) -> Vec<u8> {
    let field = |value, len| number(value, len, is_big_endian);
    let mut file = [
        if is_big_endian { b"MM" } else { b"II" }.to_vec(),
        field(41 + word / 4, 2),
    ]
    .concat();
    file.extend(if word == 8 {
        [field(8, 2), field(0, 2)].concat()
    } else {
        Vec::new()
    });
    let mut link = file.len();
    file.extend(field(0, word));
    for page in pages {
        let mut append = |bytes: &[u8]| {
            file.extend(bytes);
            file.len() - bytes.len()
        };
        let mut offsets: Vec<_> = page
            .chunks
            .iter()
            .rev()
            .map(|chunk| append(chunk))
            .collect();
        offsets.reverse();
        let places = if page.tags.iter().any(|tag| tag.0 == 322) {
            [324, 325]
        } else {
            [273, 279]
        };
        let chunks = places
            .into_iter()
            .zip([offsets, page.chunks.iter().map(Vec::len).collect()]);
        let mut entries = Vec::new();
        for (tag, values) in page.tags.iter().cloned().chain(chunks) {
            let bytes: Vec<_> = values
                .iter()
                .flat_map(|&value| field(value, word))
                .collect();
            let value = if values.len() == 1 {
                bytes
            } else {
                field(append(&bytes), word)
            };
            entries.push(
                [
                    field(tag, 2),
                    field(if word == 8 { 16 } else { 4 }, 2),
                    field(values.len(), word),
                    value,
                ]
                .concat(),
            );
        }
        if !page.tables.is_empty() {
            entries.push(
                [
                    field(347, 2),
                    field(7, 2),
                    field(page.tables.len(), word),
                    field(append(&page.tables), word),
                ]
                .concat(),
            );
        }
        entries.sort_by_key(|entry| {
            if is_big_endian {
                [entry[0], entry[1]]
            } else {
                [entry[1], entry[0]]
            }
        });
        let directory = append(
            &[
                field(entries.len(), if word == 8 { 8 } else { 2 }),
                entries.concat(),
                field(0, word),
            ]
            .concat(),
        );
        file[link..][..word].copy_from_slice(&field(directory, word));
        link = file.len() - word;
    }
    file
}

/// Entries of a method (0 or 8) and its data, whose sizes are left to data descriptors.
pub(crate) fn zip(entries: &[(u8, &[u8])]) -> Vec<u8> {
    let entry = |&(method, data): &(u8, &[u8])| {
        let header = [
            &b"PK\x03\x04\x14\0\x08\0"[..],
            &[method, 0],
            &[0; 16],
            b"\x04\0\0\0name",
        ]
        .concat();
        [
            &header,
            data,
            b"PK\x07\x08\0\0\0\0",
            &number(data.len(), 8, false),
        ]
        .concat()
    };
    entries
        .iter()
        .flat_map(entry)
        .chain(*b"PK\x05\x06")
        .chain([0; 18])
        .collect()
}

pub(crate) fn gzip(stream: &[u8]) -> Vec<u8> {
    [b"\x1F\x8B\x08\x08\0\0\0\0\0\x03name\0", stream, &[0; 8]].concat()
}

pub(crate) fn tar(members: &[&[u8]]) -> Vec<u8> {
    let mut file = Vec::new();
    for member in members {
        file.extend([&b"name"[..], &[0; 253], b"ustar", &[0; 250], member].concat());
        file.resize(file.len().next_multiple_of(512), 0);
    }
    file
}

pub(crate) fn pdf(dictionary: &str, stream: &[u8]) -> Vec<u8> {
    let start = format!("%PDF-1.4\n1 0 obj\n<<{dictionary}>>\nstream\r\n");
    [
        start.as_bytes(),
        b"\x78\x9C",
        stream,
        b"\0\0\0\0\nendstream\nendobj\n",
    ]
    .concat()
}
