//! How one sample is stored.

/// The order of the bytes in a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    /// Least significant first.
    Little,
    /// Most significant first.
    Big,
}

impl ByteOrder {
    /// The unsigned number in up to eight bytes.
    #[inline]
    pub(super) fn read(self, bytes: &[u8]) -> u64 {
        let append = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, append),
            Self::Big => bytes.iter().fold(0, append),
        }
    }

    /// Appends the lowest `count` bytes of `number`.
    #[inline]
    pub(super) fn write(self, number: u64, count: usize, bytes: &mut Vec<u8>) {
        match self {
            Self::Little => bytes.extend_from_slice(&number.to_le_bytes()[..count]),
            Self::Big => bytes.extend_from_slice(&number.to_be_bytes()[8 - count..]),
        }
    }
}

/// The number format of a sample. `U` is unsigned, `S` signed and `F` float.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Encoding {
    U8,
    S8,
    S16,
    S24,
    S32,
    S64,
    F32,
    F64,
    MuLaw,
    ALaw,
}

impl Encoding {
    /// Every encoding, with the name that raw files are described by.
    pub const NAMES: [(&str, Self); 10] = [
        ("u8", Self::U8),
        ("s8", Self::S8),
        ("s16", Self::S16),
        ("s24", Self::S24),
        ("s32", Self::S32),
        ("s64", Self::S64),
        ("f32", Self::F32),
        ("f64", Self::F64),
        ("mulaw", Self::MuLaw),
        ("alaw", Self::ALaw),
    ];

    /// The signed encoding that holds `bits`.
    pub(super) fn signed(bits: u64) -> Option<Self> {
        let signed = [Self::S8, Self::S16, Self::S24, Self::S32, Self::S64];
        signed.into_iter().find(|encoding| encoding.bytes() as u64 == bits.div_ceil(8))
    }

    /// Bytes in a sample.
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::S8 | Self::MuLaw | Self::ALaw => 1,
            Self::S16 => 2,
            Self::S24 => 3,
            Self::S32 | Self::F32 => 4,
            Self::S64 | Self::F64 => 8,
        }
    }

    /// Whether samples can pass full scale.
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// Appends the samples in `bytes`, with full scale at 1.
    pub(super) fn decode(self, order: ByteOrder, bytes: &[u8], samples: &mut Vec<f32>) {
        let unused_bits = 64 - 8 * self.bytes();
        samples.extend(bytes.chunks_exact(self.bytes()).map(|sample| {
            let bits = order.read(sample);
            match self {
                Self::U8 => (bits as f32 - 128.0) / 128.0,
                Self::F32 => f32::from_bits(bits as u32),
                Self::F64 => f64::from_bits(bits) as f32,
                Self::MuLaw => mu_law(bits as u8),
                Self::ALaw => a_law(bits as u8),
                _ => (bits << unused_bits) as i64 as f32 / -(i64::MIN as f32),
            }
        }));
    }
}

/// G.711 stores a sign, a three-bit exponent and a four-bit mantissa.
fn g711_fields(byte: u8) -> (bool, u32, i32) {
    (byte & 0x80 != 0, u32::from(byte >> 4 & 7), i32::from(byte & 15))
}

fn mu_law(byte: u8) -> f32 {
    let (negative, exponent, mantissa) = g711_fields(!byte);
    let magnitude = ((2 * mantissa + 33) << exponent) - 33;
    (if negative { -magnitude } else { magnitude }) as f32 / 8192.0
}

fn a_law(byte: u8) -> f32 {
    let (positive, exponent, mantissa) = g711_fields(byte ^ 0x55);
    let magnitude =
        if exponent == 0 { 2 * mantissa + 1 } else { (2 * mantissa + 33) << (exponent - 1) };
    (if positive { magnitude } else { -magnitude }) as f32 / 4096.0
}
