//! From the text of an expression to its tree. The text is data: it can name only numbers, variables and the functions here.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed }
//! signed  = ("+" | "-") signed | atom [ "^" signed ]
//! atom    = number | name | name "(" sum { "," sum } ")" | "(" sum ")"
//! ```

use super::expression::{Expression, Function, Operator};
use crate::Fault;

/// In characters.
pub const LONGEST_EXPRESSION: usize = 2000;
/// Of brackets, calls, signs and powers within each other.
pub const DEEPEST_NESTING: usize = 40;

/// Gives what a name stands for, or else the names that it could have been.
pub(super) type Names<'n> = &'n mut dyn FnMut(&str) -> Result<Expression, Vec<String>>;

/// A fault's cause gives its column, counted from 1.
pub(super) fn parse(text: &str, names: Names) -> Result<Expression, Fault> {
    let characters: Vec<char> = text.chars().take(LONGEST_EXPRESSION + 1).collect();
    if characters.len() > LONGEST_EXPRESSION {
        let cause = format!("the expression is longer than {LONGEST_EXPRESSION} characters");
        return Err(Fault::new(cause, "give its parts names under `outputs`"));
    }
    let mut parser = Parser { characters, place: 0, depth: 0, names };
    let expression = parser.sum()?;
    match parser.peek() {
        None => Ok(expression),
        Some(')') => Err(parser.fault("a `)` that closes nothing", "remove it, or add its `(`")),
        Some(_) => Err(parser.unexpected("an operator")),
    }
}

struct Parser<'n> {
    characters: Vec<char>,
    place: usize,
    depth: usize,
    names: Names<'n>,
}

impl Parser<'_> {
    /// The next character that is no space.
    fn peek(&mut self) -> Option<char> {
        self.take_while(char::is_whitespace);
        self.characters.get(self.place).copied()
    }

    fn eat(&mut self, wanted: char) -> bool {
        let is_there = self.peek() == Some(wanted);
        self.place += usize::from(is_there);
        is_there
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) {
        while self.characters.get(self.place).is_some_and(|&next| test(next)) {
            self.place += 1;
        }
    }

    fn since(&self, start: usize) -> String {
        self.characters[start..self.place].iter().collect()
    }

    fn fault(&self, what: &str, cure: impl Into<String>) -> Fault {
        Fault::new(format!("{what} at column {}", self.place + 1), cure)
    }

    fn unexpected(&mut self, expected: &str) -> Fault {
        let follows_star = self.place > 0 && self.characters[self.place - 1] == '*';
        match self.peek() {
            None => self.fault("the expression ends too soon", format!("add {expected}")),
            Some('*') if follows_star => self.fault("unexpected `*`", "write a power with `^`"),
            Some(found) => {
                let cure = format!("{expected} must stand there; the operators are + - * / ^");
                self.fault(&format!("unexpected `{}`", found.escape_debug()), cure)
            }
        }
    }

    fn sum(&mut self) -> Result<Expression, Fault> {
        self.chain([('+', Operator::Add), ('-', Operator::Subtract)], Parser::product)
    }

    fn product(&mut self) -> Result<Expression, Fault> {
        self.chain([('*', Operator::Multiply), ('/', Operator::Divide)], Parser::signed)
    }

    /// Operands between operators of one rank, which bind from the left.
    fn chain(
        &mut self,
        operators: [(char, Operator); 2],
        operand: fn(&mut Self) -> Result<Expression, Fault>,
    ) -> Result<Expression, Fault> {
        let mut whole = operand(self)?;
        while let Some((_, operator)) = operators.into_iter().find(|&(sign, _)| self.eat(sign)) {
            whole = Expression::binary(operator, whole, operand(self)?);
        }
        Ok(whole)
    }

    fn signed(&mut self) -> Result<Expression, Fault> {
        if self.depth == DEEPEST_NESTING {
            let what = format!("nesting deeper than {DEEPEST_NESTING} levels");
            return Err(self.fault(&what, "give its parts names under `outputs`"));
        }
        self.depth += 1;
        let expression = if self.eat('-') {
            Expression::binary(Operator::Multiply, self.signed()?, Expression::Number(-1.0))
        } else if self.eat('+') {
            self.signed()?
        } else {
            let base = self.atom()?;
            if self.eat('^') { Expression::binary(Operator::Power, base, self.signed()?) } else { base }
        };
        self.depth -= 1;
        Ok(expression)
    }

    fn atom(&mut self) -> Result<Expression, Fault> {
        match self.peek() {
            Some('0'..='9' | '.') => self.number(),
            Some(first) if first.is_ascii_alphabetic() || first == '_' => self.name(),
            Some('(') => {
                let opening = self.place;
                self.place += 1;
                let inner = self.sum()?;
                self.close(opening)?;
                Ok(inner)
            }
            _ => Err(self.unexpected("a number, a name or `(`")),
        }
    }

    fn close(&mut self, opening: usize) -> Result<(), Fault> {
        if self.peek().is_none() {
            self.place = opening;
            let cure = "add its `)`; within YAML's `{ }`, put quotes around an expression that has a comma";
            return Err(self.fault("a `(` that is never closed", cure));
        }
        if self.eat(')') { Ok(()) } else { Err(self.unexpected("an operator or `)`")) }
    }

    fn number(&mut self) -> Result<Expression, Fault> {
        let start = self.place;
        self.take_while(|next| next.is_ascii_digit() || next == '.');
        if matches!(self.characters.get(self.place), Some('e' | 'E')) {
            self.place += 1;
            self.place += usize::from(matches!(self.characters.get(self.place), Some('+' | '-')));
            self.take_while(|next| next.is_ascii_digit());
        }
        let text = self.since(start);
        text.parse().ok().filter(|number: &f64| number.is_finite()).map(Expression::Number).ok_or_else(|| {
            self.place = start;
            self.fault(&format!("the malformed number `{}`", shortened(&text)), "write it like 0.5 or 2e-3")
        })
    }

    fn name(&mut self) -> Result<Expression, Fault> {
        let start = self.place;
        self.take_while(|next| next.is_ascii_alphanumeric() || next == '_' || next == '.');
        let name = self.since(start);
        if self.peek() == Some('(') {
            return self.call(&name, start);
        }
        (self.names)(&name).map_err(|known| {
            self.place = start;
            let cure = match name.starts_with("inputs.") {
                true => "give that series under `inputs`",
                false => "name a parameter, a command, a state or an output of this unit, or `inputs.NAME`",
            };
            self.fault(&format!("unknown name `{}`", shortened(&name)), cure).suggesting(&name, known)
        })
    }

    fn call(&mut self, name: &str, start: usize) -> Result<Expression, Fault> {
        const OF_SEVERAL: [(&str, Operator); 3] =
            [("min", Operator::Min), ("max", Operator::Max), ("pow", Operator::Power)];
        let opening = self.place;
        let function = Function::ALL.into_iter().find(|&(known, _)| known == name);
        let operator = OF_SEVERAL.into_iter().find(|&(known, _)| known == name);
        if function.is_none() && operator.is_none() {
            self.place = start;
            let known =
                Function::ALL.map(|(name, _)| name).into_iter().chain(OF_SEVERAL.map(|(name, _)| name));
            let cure = format!(
                "the functions are {}; a product needs its `*`",
                known.clone().collect::<Vec<_>>().join(", ")
            );
            return Err(self
                .fault(&format!("unknown function `{}`", shortened(name)), cure)
                .suggesting(name, known));
        }
        self.place += 1;
        let first = self.sum()?;
        let mut others = Vec::new();
        while self.eat(',') {
            others.push(self.sum()?);
        }
        self.close(opening)?;
        let needed = match (function, operator, others.len()) {
            (Some((_, function)), _, 0) => return Ok(Expression::call(function, first)),
            (_, Some((_, Operator::Power)), 0 | 2..) => "two arguments",
            (_, Some((_, operator)), 1..) => {
                return Ok(others
                    .into_iter()
                    .fold(first, |whole, next| Expression::binary(operator, whole, next)));
            }
            (Some(_), ..) => "one argument",
            _ => "two or more arguments",
        };
        self.place = start;
        Err(self.fault(&format!("a wrong call of `{name}`"), format!("give it {needed}")))
    }
}

fn shortened(word: &str) -> String {
    word.chars().take(60).collect()
}

#[cfg(test)]
mod tests {
    use super::super::expression::Variable;
    use super::*;

    fn read(text: &str) -> Result<Expression, Fault> {
        parse(text, &mut |name| match name {
            "x" => Ok(Expression::Variable(Variable::State(0))),
            _ => Err(Vec::new()),
        })
    }

    #[test]
    fn operators_bind_as_in_mathematics() {
        let cases = [
            ("1 + 2 * x", 7.0),
            ("-x^2", -9.0),
            ("2^x^2", 512.0),
            ("x^-1 * 6", 2.0),
            ("10 - x - 2", 5.0),
            ("18 / x / 2", 3.0),
            ("(1 + x) * -2", -8.0),
            ("(-x)^3 + (-x)^4", 54.0),
            ("min(5, x, 4) + max(-1, x) + pow(x, 2)", 15.0),
            ("1.5e1 + .5 + 2E-1", 15.7),
        ];
        for (text, expected) in cases {
            assert!((read(text).unwrap().evaluate(&|_| 3.0_f64) - expected).abs() < 1e-12, "{text}");
        }
    }

    #[test]
    fn functions_match_the_standard_library() {
        let standard: [fn(f64) -> f64; 20] = [
            f64::exp,
            f64::ln,
            f64::ln,
            f64::log10,
            f64::log2,
            f64::sqrt,
            f64::abs,
            f64::sin,
            f64::cos,
            f64::tan,
            f64::asin,
            f64::acos,
            f64::atan,
            f64::sinh,
            f64::cosh,
            f64::tanh,
            f64::asinh,
            f64::acosh,
            f64::atanh,
            |x| 1.0 / (1.0 + (-x).exp()),
        ];
        for ((name, _), standard) in Function::ALL.into_iter().zip(standard) {
            for x in [-2.5, -0.7, 0.3, 0.99, 4.0] {
                let found: f64 = read(&format!("{name}(x)")).unwrap().evaluate(&|_| x);
                assert!(
                    (found - standard(x)).abs() < 1e-12 || (found.is_nan() && standard(x).is_nan()),
                    "{name}({x})"
                );
            }
        }
        assert!(read("max(0, sqrt(x))").unwrap().evaluate(&|_| -1.0_f64).is_nan());
    }

    #[test]
    fn faults_name_their_column() {
        let cases = [
            ("1 + y", "unknown name `y` at column 5"),
            ("2 * (x + 1", "a `(` that is never closed at column 5"),
            ("x + 1)", "a `)` that closes nothing at column 6"),
            ("x ** 2", "unexpected `*` at column 4"),
            ("2 x", "unexpected `x` at column 3"),
            ("x +", "the expression ends too soon at column 4"),
            ("1.2.3", "the malformed number `1.2.3` at column 1"),
            (" system(x)", "unknown function `system` at column 2"),
            ("exp(x, 1)", "a wrong call of `exp` at column 1"),
        ];
        for (text, cause) in cases {
            assert_eq!(read(text).unwrap_err().cause, cause);
        }
    }

    #[test]
    fn length_and_depth_are_limited() {
        for deep in ["(".repeat(900) + "x" + &")".repeat(900), "-".repeat(1900) + "x", "x^".repeat(900) + "x"]
        {
            assert!(read(&deep).unwrap_err().cause.contains("nesting"));
        }
        assert!(read(&("x+".repeat(1000) + "x")).unwrap_err().cause.contains("longer"));
        assert_eq!(read(&("x+".repeat(999) + "x")).unwrap().evaluate(&|_| 1.0), 1000.0);
    }
}
