//! The tables and charts of `docs/benchmarks.md` and the README, which stand between marks.

mod sections;
mod table;

use std::fs;

use serde_json::Value;

use self::sections::SECTIONS;
use crate::groups::GROUPS;
use crate::{Result, results, workspace_root};

/// `text` with `markdown` between the marks of `name`.
fn with_section(text: &str, name: &str, markdown: &str) -> Result<String> {
    let (open, close) = (
        format!("<!-- bench:{name} -->\n"),
        format!("<!-- /bench:{name} -->\n"),
    );
    let parts = text
        .split_once(&open)
        .and_then(|(before, rest)| Some((before, rest.split_once(&close)?.1)));
    let (before, after) = parts.ok_or(format!("the page has no marks for {name}"))?;
    Ok([before, &open, markdown, &close, after].concat())
}

fn set(page: &str, name: &str, markdown: &str) -> Result {
    let path = workspace_root().join(page);
    Ok(fs::write(
        &path,
        with_section(&fs::read_to_string(&path)?, name, markdown)?,
    )?)
}

/// Writes `docs/charts/NAME.svg`.
pub fn save_chart(name: &str, svg: &str) -> Result {
    Ok(fs::write(
        workspace_root().join(format!("docs/charts/{name}.svg")),
        svg,
    )?)
}

/// Writes every table for whose jobs there are results.
pub fn write(setup: &str) -> Result {
    const PAGE: &str = "docs/benchmarks.md";
    let all: Vec<Value> = GROUPS
        .iter()
        .flat_map(|group| results::load(group.name))
        .collect();
    set(PAGE, "setup", setup)?;
    for section in SECTIONS {
        match table::lines(section, &all) {
            Some(lines) => {
                set(PAGE, section.name, &table::markdown(section, &lines))?;
                section
                    .chart
                    .map(|title| save_chart(section.name, &table::chart(title, &lines)))
                    .transpose()?;
            }
            None => eprintln!(
                "the table `{}` is left as it is: not all its jobs have run",
                section.name
            ),
        }
    }
    table::headline(&all).map_or(Ok(()), |markdown| set("README.md", "headline", &markdown))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_stands_between_the_marks_is_replaced() {
        let page = |body| format!("# Title\n<!-- bench:a -->\n{body}<!-- /bench:a -->\nProse.\n");
        assert_eq!(
            with_section(&page("old\n"), "a", "new\n").unwrap(),
            page("new\n")
        );
        assert!(with_section(&page(""), "b", "").is_err());
    }

    #[test]
    fn the_page_has_every_section_and_stays_short() {
        let page = fs::read_to_string(workspace_root().join("docs/benchmarks.md")).unwrap();
        assert!(
            SECTIONS
                .iter()
                .all(|section| with_section(&page, section.name, "").is_ok())
        );
        assert!(page.split_whitespace().count() <= 2000);
    }
}
