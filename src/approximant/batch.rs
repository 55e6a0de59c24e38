//! Evaluation at many points.

use super::Approximant;
use crate::error::Result;
use crate::scalar::Value;

impl<V: Value> Approximant<V> {
    /// The values at many points, in any order.
    ///
    /// # Errors
    /// As for [`eval`](Approximant::eval), for a point that fails.
    pub fn eval_many(&self, xs: &[V::Real]) -> Result<Vec<V>> {
        let places = xs.iter().map(|x| self.locate(x)).collect::<Result<Vec<_>>>()?;
        Ok(self.values_at(&places)?.into_iter().map(V::from_parts).collect())
    }
}
