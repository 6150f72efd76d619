//! From a quote inside an item to the text of one message.
//!
//! Each paragraph, item or nested quote in it begins a new line. Bullets are taken off, but numbers
//! and checkboxes stay, since they say something.

use std::mem;

use super::block::Block;
use super::definitions::Definitions;
use super::inline::{self, PlainText};
use super::syntax::{self, LineKind};
use crate::failure::Failure;

enum Piece {
    Paragraph(String),
    CodeLine(String),
}

pub fn plain_text(quote: &Block, definitions: &Definitions) -> Result<PlainText, Failure> {
    let mut lines = Vec::new();
    let mut comments = Vec::new();
    for piece in pieces(quote)? {
        match piece {
            Piece::CodeLine(line) => lines.push(line),
            Piece::Paragraph(source) if source.is_empty() => {}
            Piece::Paragraph(source) => {
                let paragraph = inline::plain_text(&source, ' ', definitions);
                lines.push(paragraph.text);
                comments.extend(paragraph.comments);
            }
        }
    }
    Ok(PlainText { text: lines.join("\n").trim().to_owned(), comments })
}

fn pieces(quote: &Block) -> Result<Vec<Piece>, Failure> {
    let mut pieces = Vec::new();
    let mut paragraph = String::new();
    let mut open_fence = None;
    let mut last_depth = 1;
    for (number, line) in (quote.line..).zip(quote.source.lines()) {
        if let Some(fence) = open_fence {
            let (_, code) = syntax::strip_quotes(line, last_depth);
            open_fence = (!code.trim_end().ends_with(fence)).then_some(fence);
            pieces.push(Piece::CodeLine(code.to_owned()));
            continue;
        }
        let (depth, rest) = syntax::strip_all_quotes(number, line)?;
        let content = rest.trim_start();
        let kind = LineKind::of(content);
        if kind != LineKind::Text || depth > last_depth {
            pieces.push(Piece::Paragraph(mem::take(&mut paragraph)));
        } else if !paragraph.is_empty() {
            paragraph.push('\n');
        }
        last_depth = depth.max(1);
        match kind {
            LineKind::Blank | LineKind::Rule => {}
            LineKind::Fence(fence) => {
                open_fence = Some(fence);
                pieces.push(Piece::CodeLine(content.to_owned()));
            }
            LineKind::Heading { text, .. } => pieces.push(Piece::Paragraph(text.to_owned())),
            LineKind::Item(text) if !content.starts_with(|c: char| c.is_ascii_digit()) => {
                paragraph += text;
            }
            LineKind::Item(_)
            | LineKind::Comment
            | LineKind::Quote
            | LineKind::TableRow
            | LineKind::Html
            | LineKind::Footnote
            | LineKind::Text => paragraph += content,
        }
    }
    pieces.push(Piece::Paragraph(paragraph));
    Ok(pieces)
}
