//! Tests of reading chains from gzip files and xlsx workbooks.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::{fit, sample};

const RELATION: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// The second style is a date.
const STYLES: &str = r#"<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs>"#;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// Each sheet is a name and the XML of its rows.
fn workbook(styles: &str, sheets: &[(&str, String)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, xml: String| {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    };
    let relation = |id: usize, kind: &str, to: &str| {
        format!(r#"<Relationship Id="r{id}" Type="{RELATION}/{kind}" Target="{to}"/>"#)
    };
    let (mut list, mut relations) = (String::new(), String::new());
    for (id, (name, rows)) in sheets.iter().enumerate() {
        list += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#);
        relations += &relation(id, "worksheet", &format!("worksheets/{id}.xml"));
        let xml = format!(
            r#"<worksheet><dimension ref="A1:XFD1048576"/><sheetData>{rows}</sheetData></worksheet>"#
        );
        add(&format!("xl/worksheets/{id}.xml"), xml);
    }
    add(
        "_rels/.rels",
        format!("<Relationships>{}</Relationships>", relation(0, "officeDocument", "xl/workbook.xml")),
    );
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{relations}</Relationships>"));
    add("xl/workbook.xml", format!(r#"<workbook xmlns:r="{RELATION}"><sheets>{list}</sheets></workbook>"#));
    add("xl/styles.xml", format!("<styleSheet>{styles}</styleSheet>"));
    zip.finish().unwrap().into_inner()
}

/// From B3 on, with the sample's dates as date cells.
fn rows<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let cell = |text: &str| {
        let dates = [("2026-01-30", 46052), ("2026-03-20", 46101), ("2026-09-18", 46283)];
        match (dates.iter().find(|date| date.0 == text), text.parse::<f64>()) {
            (Some((_, serial)), _) => format!(r#"<c s="1"><v>{serial}</v></c>"#),
            (_, Ok(_)) => format!("<c><v>{text}</v></c>"),
            _ => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
        }
    };
    let row = |(line, number): (&str, usize)| {
        format!(r#"<row r="{number}"><c/>{}</row>"#, line.split(',').map(cell).collect::<String>())
    };
    lines.zip(3..).map(row).collect()
}

#[test]
fn gzip_and_xlsx_give_the_same_result_as_csv() {
    let clean = sample("dates");
    let without = |date: &str| rows(clean.lines().filter(|line| !line.contains(date)));
    let about = rows(["Prices from my broker"].into_iter());
    let xlsx = workbook(
        STYLES,
        &[("About", about), ("Near", without("2026-09-18")), ("Far", without("2026-03-20"))],
    );
    let (start, end) = clean.as_bytes().split_at(100);
    for bytes in [gzip(clean.as_bytes()), [gzip(start), gzip(end)].concat(), gzip(&xlsx), xlsx] {
        assert_eq!(fit(bytes, &[]).rows(), fit(&clean, &[]).rows());
    }
    let damaged = clean.replacen(",975,", ",-975,", 1);
    fit(workbook(STYLES, &[("Chain", rows(damaged.lines()))]), &[]).assert_refused(2, &["row 6", "-975"]);
}

#[test]
fn damaged_files_and_decompression_bombs_are_refused() {
    let whole = gzip(sample("dates").as_bytes());
    fit(&whole[..whole.len() - 9], &[]).assert_refused(2, &["gzip"]);
    fit(gzip(&[0; 1 << 20]).repeat(1000), &[]).assert_refused(4, &["256 MiB"]);

    let sheet = |rows: String| fit(workbook(STYLES, &[("Chain", rows)]), &[]);
    let at = |address: String| format!(r#"<row><c r="{address}"><v>1</v></c></row>"#);
    sheet((1..2000).map(|row| at(format!("XFD{row}"))).collect()).assert_refused(4, &["cells"]);
    sheet(at("A4000000000".into())).assert_refused(2, &["CSV"]);
    sheet(at("A2".into()) + &at("A1".into())).assert_refused(2, &["out of order"]);

    let font = format!(r#"<fonts><font><name val="{}"/></font></fonts>"#, "a".repeat(1 << 20));
    let styles = format!("{font}<cellXfs>{}</cellXfs>", r#"<xf fontId="0"/>"#.repeat(1000));
    fit(workbook(&styles, &[]), &[]).assert_refused(4, &["styles"]);
    fit(workbook(&" ".repeat(9 << 20), &[]), &[]).assert_refused(4, &["8 MiB"]);
}
