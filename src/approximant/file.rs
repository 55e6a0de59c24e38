//! The JSON file format, which `docs/file-format.md` specifies.

use std::borrow::Cow;
use std::f64::consts::LN_2;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Accuracy, Approximant, Chart, Domain, End, Piece, Weight, version};
use crate::error::{Error, Result, Side};
use crate::limits::{self, check_bits, check_degree};
use crate::map::{Map, check_positive};
use crate::scalar::{Bits, Kernel, Parts, Real, RealExt, Size, Value, map_indices};
use crate::series::Series;
use crate::storage;

const FORMAT: &str = "endfun";

const DEFINITION: &str = "On each piece, p(x) = t^left.exponent * (1-t)^right.exponent * \
    sum_k (re[k] + i*im[k]) * cos(k*pi*u), where u = (psi(t) + left.length) / (left.length + \
    right.length) is held to [0, 1], psi is the map, and t = (x - a) / (b - a). \
    An end a or b is its exact formula if it has one, and else its x. \
    On a half line, t is r / (r + width) from the finite end, r being the distance of x from it.";

/// Coefficients are read so many at a time, so that a damaged file takes little memory to refuse.
const READ_AT_ONCE: usize = 4096;

/// A number or a name. Borrowed from the file where possible, as there may be millions.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

/// The fields that every version has.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FileRecord<'a> {
    #[serde(borrow)]
    format: Text<'a>,
    version: u64,
    #[serde(borrow)]
    definition: Option<Text<'a>>,
    bits: u32,
    samples: usize,
    #[serde(borrow)]
    pieces: Vec<PieceRecord<'a>>,
    checksum: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"))]
struct PieceRecord<'a> {
    left: EndRecord<'a>,
    right: EndRecord<'a>,
    width: Text<'a>,
    map: Text<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    alpha: Option<Text<'a>>,
    n: usize,
    log2_scale: Text<'a>,
    log2_error: Text<'a>,
    re: Vec<Text<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    im: Option<Vec<Text<'a>>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"))]
struct EndRecord<'a> {
    x: Text<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exact: Option<Text<'a>>,
    length: Text<'a>,
    exponent: Text<'a>,
    log2_error: Text<'a>,
    vanishes: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    log2_sliver: Option<Text<'a>>,
}

fn damaged(reason: impl std::fmt::Display) -> Error {
    Error::Format { reason: format!("{reason}; restore it from a copy, or fit again") }
}

impl FileRecord<'_> {
    /// FNV-1a over the values in their order, each followed by a line feed, so that the layout of
    /// the JSON does not matter.
    fn checksum(&self) -> String {
        let mut hash = 0xcbf2_9ce4_8422_2325_u64;
        let mut feed = |text: &str| {
            for byte in text.bytes().chain([b'\n']) {
                hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
            }
        };
        feed(&self.bits.to_string());
        feed(&self.samples.to_string());
        for piece in &self.pieces {
            for end in [&piece.left, &piece.right] {
                let texts = [&end.x].into_iter().chain(&end.exact);
                texts.chain([&end.length, &end.exponent, &end.log2_error]).for_each(|t| feed(&t.0));
                feed(&end.vanishes.to_string());
                end.log2_sliver.iter().for_each(|text| feed(&text.0));
            }
            [&piece.width, &piece.map].into_iter().chain(&piece.alpha).for_each(|t| feed(&t.0));
            feed(&piece.n.to_string());
            let coefficients = piece.re.iter().chain(piece.im.iter().flatten());
            let texts = [&piece.log2_scale, &piece.log2_error].into_iter().chain(coefficients);
            texts.for_each(|text| feed(&text.0));
        }
        format!("{hash:016x}")
    }
}

impl Text<'_> {
    fn of<T: Real>(number: &T) -> Self {
        Text(number.to_decimal().into())
    }

    fn shown(&self) -> String {
        self.0.chars().take(40).collect()
    }

    fn not_a_number(&self) -> Error {
        damaged(format!("`{}` is not a number", self.shown()))
    }

    /// The number, which was written at `bits`. It may be infinite only if it says so.
    fn extended<T: Real>(&self, bits: u32) -> Result<T> {
        let text = &*self.0;

        // A wider fixed type must see the machine float that was written, not its short decimal.
        let number = match (T::fixed_bits(), bits) {
            _ if text.len() > limits::BITS as usize => None,
            (Some(25..), 24) => f32::from_decimal(text, bits).map(|x| T::from_f64(x.into(), bits)),
            (Some(54..), 53) => f64::from_decimal(text, bits).map(|x| T::from_f64(x, bits)),
            _ => T::from_decimal(text, bits),
        };
        let number = number.ok_or_else(|| self.not_a_number())?;
        let mut mantissa = text.bytes().take_while(|byte| !byte.eq_ignore_ascii_case(&b'e'));
        if (number.is_nil() || !number.is_finite()) && mantissa.any(|b| (b'1'..=b'9').contains(&b))
        {
            return Err(damaged(format!(
                "{} is outside the range of the scalar type",
                self.shown()
            )));
        }
        Ok(number)
    }

    fn finite<T: Real>(&self, bits: u32) -> Result<T> {
        let number: T = self.extended(bits)?;
        if number.is_finite() { Ok(number) } else { Err(damaged("a number in it is infinite")) }
    }
}

impl PieceRecord<'_> {
    fn of<T: Real>(piece: &Piece<T>) -> Self {
        let [left, right] = [0, 1].map(|side| EndRecord {
            x: Text::of(&piece.domain.ends[side].value),
            exact: piece.domain.ends[side].exact.as_ref().map(|text| Text(text.to_string().into())),
            length: Text::of(&piece.chart.lengths[side]),
            exponent: Text::of(&piece.weight.exponents[side]),
            log2_error: Text::of(&piece.accuracy.ends[side].0),
            vanishes: piece.accuracy.vanishes[side],
            log2_sliver: piece.accuracy.slivers[side].map(|depth| Text::of(&(-depth.0 / LN_2))),
        });
        let Parts { re, im } = piece.series.as_ref().map(|series| {
            let coefficients = series.coefficients();
            map_indices(coefficients.len(), T::SLOW, |k| Text::of(&coefficients[k]))
        });
        PieceRecord {
            left,
            right,
            width: Text::of(&piece.domain.width),
            map: Text(piece.map().kind().to_string().into()),
            alpha: piece.map().alpha().map(Text::of),
            n: piece.degree(),
            log2_scale: Text::of(&piece.accuracy.scale.0),
            log2_error: Text::of(&piece.accuracy.interior.0),
            re,
            im,
        }
    }

    fn domain<T: Real>(&self, bits: u32) -> Result<Domain<T>> {
        let end = |end: &EndRecord| -> Result<End<T>> {
            let exact = end.exact.as_ref().map(|text| (*text.0).into());
            Ok(End { value: end.x.extended(bits)?, exact })
        };
        let ends = [end(&self.left)?, end(&self.right)?];
        let domain = Domain::new(ends, Some(self.width.finite(bits)?))?;
        let [left, right] = Side::BOTH.map(|side| domain.end(side));
        let rounding = left.log2_abs().max(right.log2_abs()) + 4.0 - f64::from(bits);
        let mismatch = (right.clone() - left - &domain.width).log2_abs();
        if domain.infinite_side().is_none() && mismatch > rounding {
            return Err(damaged("a piece's width is not the distance between its ends"));
        }
        Ok(domain)
    }

    fn read<T: Real>(&self, bits: u32, complex: bool) -> Result<Piece<T>> {
        let series = |texts: &[Text]| {
            if texts.len() != self.n + 1 {
                let counts = format!("n is {}, but there are {} coefficients", self.n, texts.len());
                return Err(damaged(counts));
            }
            let mut numbers = Vec::new();
            for texts in texts.chunks(READ_AT_ONCE) {
                for number in map_indices(texts.len(), T::SLOW, |k| texts[k].finite::<T>(bits)) {
                    numbers.push(number?);
                }
            }
            let total = numbers.iter().fold(T::from_int(0, bits), |sum, c| sum + c.clone().abs());
            if !total.is_finite() {
                return Err(damaged("the coefficients overflow the scalar type"));
            }
            Ok(Series::new(numbers))
        };
        let re = series(&self.re)?;
        let im = match &self.im {
            Some(texts) => Some(series(texts)?),
            None => complex.then(|| Series::new(vec![T::from_int(0, bits); self.n + 1])),
        };
        let (left, right) = (&self.left, &self.right);
        let lengths: [T; 2] = [left.length.finite(bits)?, right.length.finite(bits)?];
        let alpha = self.alpha.as_ref().map(|alpha| alpha.finite(bits)).transpose()?;
        let chart = Chart { map: Map::new(self.map.0.parse()?, alpha)?, lengths };
        check_lengths(&chart, bits)?;
        let log2 = |text: &Text| text.extended::<f64>(f64::MANTISSA_DIGITS).map(Size);
        let sliver = |end: &EndRecord| {
            end.log2_sliver
                .as_ref()
                .map(|text| log2(text).map(|share| Bits(-share.0).depth()))
                .transpose()
        };
        Ok(Piece {
            domain: self.domain(bits)?,
            chart,
            weight: Weight::new([left.exponent.finite(bits)?, right.exponent.finite(bits)?]),
            series: Parts { re, im },
            accuracy: Accuracy {
                scale: log2(&self.log2_scale)?,
                interior: log2(&self.log2_error)?,
                ends: [log2(&left.log2_error)?, log2(&right.log2_error)?],
                vanishes: [left.vanishes, right.vanishes],
                slivers: [sliver(left)?, sliver(right)?],
            },
        })
    }
}

/// A cut is positive, and a regular end has the one length that its map gives it.
fn check_lengths<T: Real>(chart: &Chart<T>, bits: u32) -> Result<()> {
    for (side, length) in Side::BOTH.into_iter().zip(&chart.lengths) {
        match chart.map.regular_reach(side, bits) {
            None => check_positive("a length", length)?,
            Some(reach)
                if (reach.clone() - length).size() <= reach.size() + Bits(1.0) - Bits::of(bits) => {
            }
            Some(reach) => {
                return Err(Error::parameter(
                    "the length at a regular end",
                    length.brief(),
                    reach.brief(),
                ));
            }
        }
    }
    check_positive("the sum of the lengths", &chart.span())
}

/// The file's record, once its version, size and checksum are known to be sound.
fn parse(text: &str) -> Result<FileRecord<'_>> {
    storage::check_size(text.len() as u64)?;
    let text = text.trim_start_matches('\u{feff}');
    let unreadable = |error: serde_json::Error| match error.is_eof() {
        true => damaged("it is cut short"),
        false => damaged(error.to_string().chars().take(300).collect::<String>()),
    };
    // Counting first bounds the memory that parsing can take.
    let count = |mark: u8| text.bytes().filter(|&byte| byte == mark).count();
    if count(b',') > 2 * limits::DEGREE + 64 * limits::PIECES {
        return Err(Error::limit("the degree n", "larger in this file", limits::DEGREE));
    }
    let header: Header = serde_json::from_str(text).map_err(unreadable)?;
    if header.format != FORMAT || header.version == 0 {
        return Err(damaged("its format or version field is wrong"));
    } else if header.version > version::NEWEST {
        let reason = format!(
            "it has format version {}, and this release reads up to {}; upgrade endfun",
            header.version,
            version::NEWEST
        );
        return Err(Error::Format { reason });
    }
    limits::check_pieces(count(b'{') / 3)?;
    let record: FileRecord = serde_json::from_str(text).map_err(unreadable)?;
    check_bits(record.bits)?;
    for piece in &record.pieces {
        check_degree(piece.n, record.bits)?;
    }
    check_degree(record.pieces.iter().map(|piece| piece.n).sum(), record.bits)?;
    if record.checksum.as_ref().is_some_and(|checksum| *checksum != record.checksum()) {
        return Err(damaged("it was altered after it was saved: the checksum does not match"));
    }
    // No number takes its full precision in memory until all of them are known to be numbers.
    let mut coefficients =
        record.pieces.iter().flat_map(|piece| piece.re.iter().chain(piece.im.iter().flatten()));
    if let Some(text) = coefficients.find(|text| f64::from_decimal(&text.0, 0).is_none()) {
        return Err(text.not_a_number());
    }
    Ok(record)
}

impl<V: Value> Approximant<V> {
    /// The approximant as JSON, with every bit of every number.
    pub fn to_json(&self) -> String {
        let mut record = FileRecord {
            format: Text(FORMAT.into()),
            version: self.pieces.iter().map(version::lowest).max().unwrap_or(1),
            definition: Some(Text(DEFINITION.into())),
            bits: self.bits(),
            samples: self.samples,
            pieces: self.pieces.iter().map(PieceRecord::of).collect(),
            checksum: None,
        };
        record.checksum = Some(record.checksum());
        let mut bytes = Vec::new();
        let layout = serde_json::ser::PrettyFormatter::with_indent(b"");
        record
            .serialize(&mut serde_json::Serializer::with_formatter(&mut bytes, layout))
            .expect("strings and integers can always be written to memory");
        String::from_utf8_lossy(&bytes).into_owned() + "\n"
    }

    /// Reads what [`to_json`](Approximant::to_json) wrote, into the same type or a wider one.
    ///
    /// # Errors
    /// [`Error::Format`] if the text is cut, altered, inconsistent or from a newer release, or if
    /// `V` cannot hold it; [`Error::Limit`] if it is too large.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::read(text).map_err(|error| match error {
            Error::Format { .. } | Error::Limit { .. } => error,
            inconsistent => damaged(inconsistent),
        })
    }

    fn read(text: &str) -> Result<Self> {
        let record = parse(text)?;
        let bits = record.bits;
        if V::Real::fixed_bits().is_some_and(|own| own < bits) {
            let reason =
                format!("it has {bits} bits, too many for this type; load it as rug::Float");
            return Err(Error::Format { reason });
        } else if !V::COMPLEX && record.pieces.iter().any(|piece| piece.im.is_some()) {
            let reason = "its values are complex; load it as a complex type".into();
            return Err(Error::Format { reason });
        }
        let pieces = record.pieces.iter().map(|piece| piece.read(bits, V::COMPLEX));
        let pieces = pieces.collect::<Result<Vec<Piece<V::Real>>>>()?;
        if pieces.windows(2).any(|pair| pair[0].domain.ends[1] != pair[1].domain.ends[0]) {
            return Err(damaged("its pieces do not meet"));
        }
        Ok(Approximant::new(pieces, record.samples))
    }

    /// Writes the approximant to a file. If that fails or is interrupted, an old file stays whole, unless
    /// it has to be written in place: `docs/file-format.md` says when.
    ///
    /// ```
    /// use endfun::{Approximant, Fit};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("p.json");
    /// let p = Fit::on(0.0, 1.0).run(|x: f64| x.cbrt())?;
    /// p.save(&path)?;
    /// assert_eq!(Approximant::<f64>::load(&path)?, p);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Io`], or [`Error::Limit`] if the file would be too large to load.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        check_degree(self.degree(), self.bits())?;
        storage::write(path.as_ref(), &self.to_json())
    }

    /// Reads a file that [`save`](Approximant::save) or `endfun fit` wrote.
    ///
    /// # Errors
    /// [`Error::Io`], and those of [`from_json`](Approximant::from_json).
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_json(&storage::read(path.as_ref())?)
    }
}
