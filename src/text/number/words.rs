//! The characters and words that say what a number beside them is.

/// The first digit of each script whose digits tills use. Unicode has the other nine after it.
const ZEROS: &str = "٠۰߀०০੦૦୦௦౦೦൦෦๐໐༠၀០᠐";
const CURRENCY_SIGNS: &str = "$¢£¤¥֏؋৳฿៛﷼￠￡￥￦円元원";

// Each list is in lower case, with a space between its words.
pub const CURRENCIES: &str = "eur usd gbp chf fr sek nok dkk kr pln zł czk kč huf ft ron lei rub \
    руб грн uah try tl inr rs r rm myr php zar brl mxn aud cad nzd cny rmb jpy krw thb aed sar ils";
/// Currencies with no decimals, so that `45.000` is thousands.
pub const WHOLE_CURRENCIES: &str = "vnd vnđ đ ₫ rp idr clp cop pyg gs ₲ isk krw ₩ 원 jpy 円 huf ft";
/// Currencies with three decimals, so that `4,500` is not thousands.
pub const THOUSANDTH_CURRENCIES: &str = "tnd dt kwd kd bhd bd omr jod jd lyd";
/// `50¢` is 0.50.
pub const CENTS: &str = "¢ ct cent cents коп";
pub const UNITS: &str =
    "kg mg gr ml cl dl ltr oz lb lbs cm mm pc pcs pk pack stk art item items кг мл шт";
/// After a price, these may be a tax class or a currency.
pub const SHORT_UNITS: &str = "g l m x г л";
/// They multiply the number before them, so the digits alone are not the price.
pub const MULTIPLIERS: &str = "k 万 萬 千 만 천";
/// The number after one of these is a count, and not the thousands of a price.
pub const COUNTS: &str = "qty qté qte quantity menge anz anzahl cant x × # no nr item items table";
/// The number after one of these is all one price.
pub const TOTALS: &str = "total subtotal totale totaal totalt sum summe summa suma due pay cash \
    change price balance amount итого сумма сдача";
pub const MONTHS: &str = "jan feb mar apr may jun jul aug sep sept oct nov dec january february \
    march april june july august september october november december";

/// The minus sign, which unlike `-` is never a hyphen.
pub const MINUS: char = '−';
/// The Arabic decimal separator, which unlike `.` and `,` never separates thousands.
pub const DECIMAL: char = '٫';
pub const NO_BREAK_SPACE: char = '\u{A0}';

/// One form for all characters that mean the same in a number.
pub fn plain(character: char) -> char {
    let shifted = |from: char, to: char| {
        char::from_u32(character as u32 - from as u32 + to as u32).unwrap_or(character)
    };
    match character {
        '\0'..='~' => character,
        '！'..='～' => shifted('！', '!'),
        '‐'..='―' | '﹣' => '-',
        '▲' | '△' => MINUS,
        '’' | 'ʼ' | '´' | '٬' => '\'',
        '،' => ',',
        '·' => '.',
        '٪' | '‰' => '%',
        '\u{A0}' | '\u{2007}' | '\u{2009}' | '\u{202F}' => NO_BREAK_SPACE,
        _ if character.is_whitespace() => ' ',
        _ => ZEROS
            .chars()
            .find(|&zero| (zero as u32..zero as u32 + 10).contains(&(character as u32)))
            .map_or(character, |zero| shifted(zero, '0')),
    }
}

pub fn is_space(character: char) -> bool {
    matches!(character, ' ' | NO_BREAK_SPACE)
}

pub fn is_currency_sign(character: char) -> bool {
    matches!(character, '₠'..='\u{20CF}') || CURRENCY_SIGNS.contains(character)
}

/// A word, or a single sign, next to a number.
pub struct Word {
    text: String,
    /// Whether it touches the number.
    pub is_attached: bool,
    /// How many characters it takes, with those between it and the number.
    pub reach: usize,
}

impl Word {
    /// The word that `after` starts with, past at most one space.
    pub fn starting(after: &[char]) -> Word {
        Word::read(after.iter().copied(), 0)
    }

    /// The word that `before` ends with, past at most one space and the point of `Rs.`.
    pub fn ending(before: &[char]) -> Word {
        let point = match before {
            [.., letter, '.'] | [.., letter, '.', ' '] => usize::from(letter.is_alphabetic()),
            _ => 0,
        };
        let mut word = Word::read(before.iter().rev().copied(), point);
        word.text = word.text.chars().rev().collect();
        word
    }

    fn read(characters: impl Iterator<Item = char>, extra_gap: usize) -> Word {
        let mut characters = characters.peekable();
        let gap = usize::from(characters.peek().is_some_and(|c| is_space(*c))) + extra_gap;
        let mut characters = characters.skip(gap);
        let mut text = Vec::from_iter(characters.next());
        let is_letter = |c: &char| c.is_lowercase() || c.is_uppercase();
        if text.iter().all(is_letter) {
            text.extend(characters.take_while(is_letter));
        }
        let reach = gap + text.len();
        Word { text: String::from_iter(text).to_lowercase(), is_attached: gap == 0, reach }
    }

    pub fn is_in(&self, list: &str) -> bool {
        // For words this short, splitting bytes is faster than splitting characters.
        list.as_bytes().split(|byte| *byte == b' ').any(|word| word == self.text.as_bytes())
    }

    pub fn is_currency(&self) -> bool {
        self.text.chars().any(is_currency_sign)
            || [CURRENCIES, WHOLE_CURRENCIES, THOUSANDTH_CURRENCIES].iter().any(|l| self.is_in(l))
    }
}
