use super::*;

fn summary(result: Result<NamedSource, String>) -> String {
    result.map_or_else(
        |message| message,
        |NamedSource { names, source }| {
            let pairs = names.iter().zip(source.probabilities());
            pairs
                .map(|(name, p)| format!("{name}={p}"))
                .collect::<Vec<_>>()
                .join(" ")
        },
    )
}

fn list(text: &str) -> String {
    summary(parse_list(text, Sum::MustBeOne))
}

fn table(bytes: impl AsRef<[u8]>) -> String {
    summary(parse_table(bytes.as_ref(), Sum::MustBeOne).map(|table| table.source))
}

const NAMED: &str = "a=0.5 b=0.375 c=0.125";
const UNNAMED: &str = "s1=0.5 s2=0.375 s3=0.125";

#[test]
fn every_spelling_of_a_list_gives_the_same_source() {
    for text in [
        "0.5,0.375,0.125",
        ".5, .375, .125,",
        "1/2,3/8,1/8",
        "50%,37.5 %,1.25E-1",
        "4,3,1",
        "４,３,１",
        "4.0,3.00,+1",
        "0,5;0,375;12,5%",
        "0,5 0,375 0,125",
        "1 / 2  37.5 % 0.125",
        "[4, 3, 1]",
        "4 000; 3'000; 1_000",
    ] {
        assert_eq!(list(text), UNNAMED, "{text}");
    }
    for text in [
        "a=4,b=3,c=1",
        "a = 4, b = 3, c = 1",
        "a:1/2 b:3/8 c:1/8",
        "a=4, b=3,c=1",
    ] {
        assert_eq!(list(text), NAMED, "{text}");
    }
}

#[test]
fn decimals_stay_exact() {
    let weights = |text, sum| parse_list(text, sum).unwrap().source.weights().to_vec();
    assert_eq!(weights("0.1,0.2,0.3,2/5", Sum::MustBeOne), [1, 2, 3, 4]);
    assert_eq!(
        weights("0.333333333,0.666666666", Sum::MustBeOne),
        [333_333_333, 666_666_666]
    );
    assert_eq!(weights("0.2,0.3", Sum::Normalize), [2, 3]);
}

#[test]
fn faults_in_a_list_are_named() {
    for (text, message) in [
        ("0.33,0.33,0.33", "the probabilities sum to 0.99, not 1"),
        ("50%,40%", "the percentages sum to 90%, not 100%"),
        ("100%,100%", "the percentages sum to 200%, not 100%"),
        ("1.2,-0.2", "item 2: '-0.2' is negative"),
        (
            "a=1,b=2,a=3",
            "item 3: the symbol 'a' is repeated from item 1",
        ),
        ("0.5,half", "item 2: 'half' is not a number"),
        ("NaN,inf", "item 1: 'NaN' is not a number"),
        ("1,,2", "item 2: 's2' has no value"),
        ("1/0", "item 1: '1/0' divides by zero"),
        (
            "1e999999999",
            "item 1: '1e999999999' has too large an exponent",
        ),
        ("1e-60,1", "the values have too many digits"),
        ("0,4,0,6", "these could be counts or decimals"),
        ("1.000,500", "item 1: '1.000' could be a decimal or a count"),
        ("0,0", "no symbol has a count above zero"),
        (" ", "the list is empty"),
    ] {
        assert!(list(text).starts_with(message), "{text}: {}", list(text));
    }
}

#[test]
fn every_layout_of_a_table_gives_the_same_source() {
    for text in [
        "a,0.5\nb,0.375\nc,0.125",
        "\u{feff}symbol,probability\r\na,0.5\r\nb,0.375\r\nc,0.125\r\n",
        "sep=;\rZeichen;Anteil\ra;0,5\r;\rb;0,375\rc;0,125\r\r",
        "Letter counts,,\n\n,symbol,count\n0,a,4\n1,b,3\n2,c,1\n",
        "Survey,2024\nsymbol,count\na,4\nb,3\nc,1",
        "My letters\na\t50 %\nb\t37,5%\nc\t1/8\n# a remark",
        "count,symbol\n4,a\n3,b\n1,c\n8,Total",
        "symbol,code,p(x),bits\na,0,.5,1\nb,10,.375,2\nc,11,.125,2",
        "a,\"4,000\"\nb,\"3,000\"\nc,1000",
        "a, 4\n b , 3\nc, 1",
        "a 0,5\nb   0,375\nc 0,125",
        "```\nsymbol,count\n,(n)\na,4\nb,3\nc,1\n```",
        "a: 4\nb: 3\nc: 1",
        "a,b,c\n4,3,1",
        "symbol;a;b;c\nprobability;0,5;0,375;0,125",
    ] {
        assert_eq!(table(text), NAMED, "{text}");
    }
    for text in ["4\n3\n1", "p\n0,5\n0,375\n0,125", "0.5,0.375,0.125"] {
        assert_eq!(table(text), UNNAMED, "{text}");
    }
    assert_eq!(table("0,3\n1,1"), "0=0.75 1=0.25");
}

#[test]
fn a_doubtful_heading_is_reported() {
    let warning = |text: &str| {
        parse_table(text.as_bytes(), Sum::MustBeOne)
            .unwrap()
            .warning
    };
    assert_eq!(
        warning("a,ten\nb,2").unwrap(),
        "line 1: 'ten' was taken as a heading"
    );
    assert_eq!(warning("word,count\nb,2"), None);
}

#[test]
fn utf16_needs_no_byte_order_mark() {
    for text in ["\u{feff}é\t1\r\n𝄞\t3", "é\t1\r\n𝄞\t3"] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
            assert_eq!(table(bytes), "é=0.25 𝄞=0.75");
        }
    }
}

#[test]
fn any_text_can_be_a_symbol() {
    let text = "\",\",1\n\"\n\",1\n;,1\n#,1\n<&,1\n\"\"\"\",1\np,1\n ,7";
    let names = parse_table(text.as_bytes(), Sum::MustBeOne)
        .unwrap()
        .source
        .names;
    assert_eq!(names, [",", "\n", ";", "#", "<&", "\"", "p", " "]);
}

#[test]
fn faults_in_a_table_are_named_by_line() {
    for (bytes, message) in [
        (
            &b"s,p\r\n\r\na,1\r\n\r\na,2"[..],
            "line 5: the symbol 'a' is repeated from line 3",
        ),
        (b"a;0,4\nb;0,5", "the probabilities sum to 0.9, not 1"),
        (b"a,1\rb,-2", "line 2: '-2' is negative"),
        (b"a,1O\nb,2\nc,3", "line 1: '1O' is not a number"),
        (b"a,n/a\nb,2\nc,3", "line 1: 'n/a' is not a number"),
        (b"a,\nb,2\nc,3", "line 1: 'a' has no value"),
        (b"a,1\nb,05-Jan\nc,3", "line 2: '05-Jan' is not a number"),
        (b"a,1\np,\nc,3", "line 2: 'p' has no value"),
        (
            b"symbol,count\na,1,234\nb,2",
            "line 2: '234' follows the value",
        ),
        (b"a,about 4\nb,2\nc,3", "line 1: 'about 4' is not a number"),
        (b"symbol,count\na,ten\nb,2", "line 2: 'ten' is not a number"),
        (
            b"symbol,count\n1,\n2,",
            "the column of probabilities or counts is mostly empty",
        ),
        (
            b"a,1\nb,2\nsymbol,count\nc,3",
            "line 3: 'count' is not a number",
        ),
        (b"a,0,4\nb,0,6", "several columns hold numbers"),
        (
            b"a;1.234\nb;500",
            "line 1: '1.234' could be a decimal or a count",
        ),
        (b"a,1\n\xe9,1", "line 2: the byte 0xe9 is not UTF-8"),
        (b"PK\x03\x04", "this is a workbook"),
        (b"", "no probabilities or counts were found"),
    ] {
        assert!(
            table(bytes).starts_with(message),
            "{message}: {}",
            table(bytes)
        );
    }
}
