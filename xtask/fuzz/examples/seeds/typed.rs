//! Probabilities as they are typed and saved.

pub(crate) fn tables() -> Vec<Vec<u8>> {
    let texts = [
        "a=0.5,b=1/4,c=25%",
        "[4 000; 3'000; 1e3]",
        "\u{feff}Title,\r\n\r\nsymbol,count\r\na,\"1,234\"\r\n\"\n\",6\r\ntotal,1240\r\n",
        "sep=;\nname;p\na;0,5\nb;5E-1\n",
        "symbol\ta\tb\nprobability\t.5\t.5\n",
        "a 0,25\nb 0,75\n",
    ];
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    texts
        .iter()
        .flat_map(|text| [text.as_bytes().to_vec(), utf16(text)])
        .collect()
}
