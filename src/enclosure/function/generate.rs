//! Turns the rows of the table into the enum of functions, their columns and their code.

macro_rules! table {
    ($($variant:ident $arguments:tt -> $value:ident {
        names: $names:expr, domain: $domain:expr, cost: $cost:expr,
        enclosure: $enclosure:expr, rule: $rule:expr,
        $($name:literal: $admits:expr, singular: $singular:expr, steep: $steep:expr,
          derivative: $derivative:expr;)+
    })*) => {
        /// A function of the formula language.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Function {
            $($variant,)*
        }

        impl Function {
            pub(crate) const ALL: &[Function] = &[$($variant,)*];

            pub(crate) fn row(self) -> &'static Row<Function> {
                const ROWS: &[Row<Function>] = &[$(Row {
                    names: &$names,
                    domain: $domain,
                    cost: $cost,
                    rule: $rule,
                    arguments: &[$(
                        Argument { name: $name, admits: $admits, singular: $singular, steep: $steep },
                    )+],
                },)*];
                &ROWS[self as usize]
            }
        }

        $(const _: () = assert!([$($name),+].len() <= MOST_ARGUMENTS);)*
        table!(Interval: $($variant $arguments $value $enclosure, [$($name $derivative),+])*);
        table!(ComplexInterval: $($variant $arguments $value $enclosure, [$($name $derivative),+])*);
    };
    ($type:ty: $(
        $variant:ident $arguments:tt $value:ident $enclosure:expr, [$($name:literal $derivative:expr),+]
    )*) => {
        #[allow(clippy::useless_conversion, reason = "one row serves both types")]
        impl $type {
            /// The value of a function.
            pub(crate) fn enclose(function: Function, arguments: &[&Self]) -> Self {
                match function {$($variant => {
                    let $arguments: [_; [$($name),+].len()] = std::array::from_fn(|k| arguments[k]);
                    $enclosure
                })*}
            }

            /// The derivative by the argument with this index, where the function has this value.
            #[allow(unused_variables)]
            pub(crate) fn derivative(
                function: Function,
                index: usize,
                arguments: &[&Self],
                value: &Self,
            ) -> Self {
                match function {$($variant => {
                    let ($arguments, $value) = (std::array::from_fn(|k| arguments[k]), value);
                    let derivatives: &[&dyn Fn() -> Self] = &[$(&|| $derivative),+];
                    derivatives[index]()
                })*}
            }
        }
    };
}

pub(super) use table;
