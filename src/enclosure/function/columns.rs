//! The columns of the table of functions. `F` is the type that names another row.

/// All that is known of a function, but for its enclosure and its derivatives, which are code.
pub(crate) struct Row<F: 'static> {
    /// The first is the function's own.
    pub(crate) names: &'static [Name],
    pub(crate) domain: Domain<F>,
    /// The rough cost at a very high precision, in exponentials.
    pub(crate) cost: f64,
    pub(crate) rule: Rule<F>,
    pub(crate) arguments: &'static [Argument<F>],
}

/// How a function depends on one of its arguments.
pub(crate) struct Argument<F: 'static> {
    /// As the manual writes it.
    pub(crate) name: &'static str,
    pub(crate) admits: Admits,
    pub(crate) singular: &'static [Singularity<F>],
    pub(crate) steep: Scale,
}

impl<F: PartialEq> Argument<F> {
    /// The singularities, given whether the function's first argument is a whole number.
    pub(crate) fn singularities(&self, has_whole_order: bool) -> &'static [Singularity<F>] {
        match self.singular {
            [Singularity::UnlessWholeOrder(_)] if has_whole_order => &[],
            [Singularity::UnlessWholeOrder(singular)] => singular,
            singular => singular,
        }
    }
}

/// A name by which a formula calls a function `f`.
#[derive(Clone, Copy)]
pub(crate) enum Name {
    Plain(&'static str),
    /// `1/f(x)`.
    Reciprocal(&'static str),
    /// `f(1/x)`.
    OfReciprocal(&'static str),
    /// `f(e·x)`, for the first argument.
    TimesE(&'static str),
    /// None: the parser makes the call, and messages use these words.
    Unwritten(&'static str),
}

impl Name {
    pub(crate) fn text(self) -> &'static str {
        let (Name::Plain(text)
        | Name::Reciprocal(text)
        | Name::OfReciprocal(text)
        | Name::TimesE(text)
        | Name::Unwritten(text)) = self;
        text
    }
}

/// Where a function is real.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Domain<F> {
    /// For all real arguments.
    Line,
    /// For the real arguments that are not on a cut.
    OffCuts,
    /// For all arguments, real or not.
    Plane,
    /// For all real arguments, and it is the analytic continuation of those values. An argument that
    /// may not be real for a real x goes to this other function instead.
    LineElse(F),
}

/// What may be written as an argument.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Admits {
    Any,
    /// A value that is real for real x, even in a complex formula.
    OnlyReal,
    /// A whole number up to a size. An error says `what` is past that limit.
    Order {
        highest: u32,
        what: &'static str,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Axis {
    Real,
    Imaginary,
}

/// Values of an argument at which a function is not analytic.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Singularity<F: 'static> {
    /// A pole, a branch point or a kink.
    Point(Axis, i32),
    /// A pole wherever this function of the argument vanishes.
    ZerosOf(F),
    /// Every integer up to this one.
    IntegersUpTo(i32),
    /// Every integer.
    Integers,
    /// Wherever this argument equals the one before.
    Crossing,
    /// The logarithm's, with the argument before as the imaginary part.
    Angle,
    /// These, unless the first argument is a whole number.
    UnlessWholeOrder(&'static [Singularity<F>]),
    /// A jump across an axis, between these two places on it.
    Cut(Axis, f64, f64),
}

/// The change in an argument over which a function may change altogether.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scale {
    /// No change: the function is nowhere steep.
    Gentle,
    /// About 1.
    Absolute,
    /// About 1, again and again along the real axis.
    Wave,
    /// This share of the argument.
    Relative(f64),
    Unknown,
}

/// How an [`Expansion`](crate::enclosure::Expansion) `c + dᵖ·u` passes through a function. The first
/// three suit any function; the others rewrite one, so that a root or a logarithm of `d` shows.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rule<F> {
    /// By the mean value theorem, for a function of one argument.
    Smooth,
    /// Only the enclosure is kept.
    Plain,
    /// Refused, but for a constant.
    NotAnalytic,
    /// Smooth, and of second order where `slope` vanishes, for an entire `f` with `f″ = sign·f`.
    Stationary {
        slope: F,
        sign: i32,
    },
    Quotient(F, F),
    SquareRoot,
    /// `|f(z)| = |z|^(1/order)`, and `f(dz) = f(d)·f(z)`.
    Homogeneous {
        order: u32,
    },
    Logarithm,
    LogarithmToBase(i64),
    LogarithmOfOnePlus,
    InverseSine,
    InverseCosine,
    InverseCosh,
    InverseTanh,
}
