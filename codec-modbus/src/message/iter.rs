//! The iterator of `for register in registers` and `for bit in bits`.

use core::{iter::FusedIterator, ops::Range};

use super::{Bits, Registers};

/// The items of [`Registers`] or [`Bits`], in the order of their addresses.
#[derive(Clone, Debug)]
pub struct Iter<V> {
    view: V,
    left: Range<usize>,
}

macro_rules! iterable {
    ($view:ident of $item:ty { $($shortcuts:item)* }) => {
        impl<'a> IntoIterator for $view<'a> {
            type Item = $item;
            type IntoIter = Iter<Self>;

            #[inline]
            fn into_iter(self) -> Iter<Self> {
                Iter { view: self, left: 0..self.len() }
            }
        }

        impl<'a> IntoIterator for &$view<'a> {
            type Item = $item;
            type IntoIter = Iter<$view<'a>>;

            #[inline]
            fn into_iter(self) -> Self::IntoIter {
                (*self).into_iter()
            }
        }

        impl Iterator for Iter<$view<'_>> {
            type Item = $item;

            #[inline]
            fn next(&mut self) -> Option<$item> {
                self.view.get(self.left.next()?)
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                self.left.size_hint()
            }

            $($shortcuts)*
        }

        impl DoubleEndedIterator for Iter<$view<'_>> {
            #[inline]
            fn next_back(&mut self) -> Option<$item> {
                self.view.get(self.left.next_back()?)
            }
        }

        impl ExactSizeIterator for Iter<$view<'_>> {}
        impl FusedIterator for Iter<$view<'_>> {}
    };
}

iterable!(Bits of bool {});
iterable!(Registers of u16 {
    #[inline]
    fn fold<T, F: FnMut(T, u16) -> T>(self, first: T, add: F) -> T {
        self.view.fold_over(self.left, first, add)
    }
});
