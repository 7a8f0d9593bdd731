//! Sums and products in a value, such as `1/8` or `2*(220+5)`.

const OPERATORS: [char; 6] = ['+', '-', '*', '/', '(', ')'];
const LONGEST: usize = 256;

/// The value of `text`, whose numbers `operand` reads, or what is wrong with it.
pub(super) fn evaluate(
    text: &str,
    operand: &dyn Fn(&str) -> Result<f32, String>,
) -> Result<f32, String> {
    if text.len() > LONGEST || !text.trim_start_matches(['+', '-']).contains(OPERATORS) {
        return operand(text);
    }
    operand(text).or_else(|_| {
        let mut reader = Reader { whole: text, rest: text, operand };
        match reader.sum()? as f32 {
            _ if !reader.rest.is_empty() => Err(reader.confusion()),
            value if value.is_finite() => Ok(value),
            _ => Err(format!("\"{text}\" divides by 0, or is too large")),
        }
    })
}

struct Reader<'a> {
    whole: &'a str,
    rest: &'a str,
    operand: &'a dyn Fn(&str) -> Result<f32, String>,
}

impl Reader<'_> {
    fn confusion(&self) -> String {
        format!(
            "expected a number, or arithmetic with no spaces such as 2*220, not \"{}\"",
            self.whole
        )
    }

    fn take(&mut self, operators: &[char]) -> Option<char> {
        let first = self.rest.chars().next().filter(|first| operators.contains(first))?;
        self.rest = &self.rest[1..];
        Some(first)
    }

    fn sum(&mut self) -> Result<f64, String> {
        let mut sum = self.product()?;
        while let Some(sign) = self.take(&['+', '-']) {
            // As factors, -6dB+3dB would come to +5.6 dB.
            if self.whole.to_ascii_lowercase().contains("db") && (self.operand)("0dB") == Ok(1.0) {
                return Err("gains in dB are multiplied here, as in -6dB*3dB".to_owned());
            }
            sum += if sign == '+' { self.product()? } else { -self.product()? };
        }
        Ok(sum)
    }

    fn product(&mut self) -> Result<f64, String> {
        let mut product = self.factor()?;
        while let Some(operator) = self.take(&['*', '/']) {
            product =
                if operator == '*' { product * self.factor()? } else { product / self.factor()? };
        }
        Ok(product)
    }

    fn factor(&mut self) -> Result<f64, String> {
        if self.rest.starts_with("-(") {
            self.take(&['-']);
            return Ok(-self.factor()?);
        } else if self.take(&['(']).is_some() {
            let inner = self.sum()?;
            return self.take(&[')']).map(|_| inner).ok_or_else(|| self.confusion());
        }
        // A number may hold a sign of its own after its first, as in -1e-3 or C-1.
        let rest = self.rest;
        let ends = rest.match_indices(OPERATORS).map(|(at, _)| at).chain([rest.len()]);
        let mut cause = None;
        for end in ends.filter(|end| *end > 0).take(2) {
            match (self.operand)(&rest[..end]) {
                Ok(number) => {
                    self.rest = &rest[end..];
                    return Ok(number.into());
                }
                Err(error) => cause = cause.or(Some(error)),
            }
        }
        Err(cause
            .filter(|_| rest.starts_with(char::is_alphanumeric))
            .unwrap_or_else(|| self.confusion()))
    }
}
