//! Cuts an expression into numbers, names and signs.

use super::{ExpressionError, ExpressionFault, LENGTH_MAX};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Number(f64),
    /// In lower case.
    Name(String),
    /// One of `+ - * / ^ ( ) ,`.
    Sign(char),
    End,
}

/// The tokens with their columns, ending in [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(Token, usize)>, ExpressionError> {
    let text: Vec<char> = text.chars().take(LENGTH_MAX + 1).collect();
    if text.len() > LENGTH_MAX {
        return Err(ExpressionError { column: 1, fault: ExpressionFault::TooLong });
    }
    let mut tokens = Vec::new();
    let mut at = 0;
    while at < text.len() {
        if text[at].is_whitespace() {
            at += 1;
            continue;
        }
        let column = at + 1;
        let (token, length) =
            first(&text[at..]).map_err(|fault| ExpressionError { column, fault })?;
        tokens.push((token, column));
        at += length;
    }
    tokens.push((Token::End, at + 1));
    Ok(tokens)
}

/// The token that `text` starts with, and its length.
fn first(text: &[char]) -> Result<(Token, usize), ExpressionFault> {
    Ok(match text {
        ['*', '*', ..] => (Token::Sign('^'), 2),
        [sign @ ('+' | '-' | '*' | '/' | '^' | '(' | ')' | ','), ..] => (Token::Sign(*sign), 1),
        // As they come when pasted from a paper.
        ['\u{2212}' | '\u{2013}', ..] => (Token::Sign('-'), 1),
        ['·' | '×' | '⋅', ..] => (Token::Sign('*'), 1),
        ['π', ..] => (Token::Name("pi".into()), 1),
        ['0'..='9' | '.', ..] => {
            let length = number_length(text);
            let digits: String = text[..length].iter().collect();
            match digits.parse::<f64>() {
                Ok(value) if value.is_finite() => (Token::Number(value), length),
                _ => return Err(ExpressionFault::Number(digits)),
            }
        }
        [letter, ..] if letter.is_alphabetic() => {
            // A dot is taken in, so that `np.sin` is reported as one unknown name.
            let length = run(text, |c| c.is_alphabetic() || c.is_ascii_digit() || "_.".contains(c));
            (Token::Name(text[..length].iter().collect::<String>().to_lowercase()), length)
        }
        [other, ..] => return Err(ExpressionFault::Character(*other)),
        [] => (Token::End, 0),
    })
}

fn number_length(text: &[char]) -> usize {
    let mantissa = run(text, |c| c.is_ascii_digit() || c == '.');
    let digits = match text[mantissa..] {
        ['e' | 'E', '+' | '-', '0'..='9', ..] => mantissa + 2,
        ['e' | 'E', '0'..='9', ..] => mantissa + 1,
        _ => return mantissa,
    };
    digits + run(&text[digits..], |c| c.is_ascii_digit())
}

fn run(text: &[char], belongs: impl Fn(char) -> bool) -> usize {
    text.iter().take_while(|&&c| belongs(c)).count()
}
