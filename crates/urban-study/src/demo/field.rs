use urban_core::Shape;
use urban_field::CorrelatedField;
use urban_io::{Figure, Page, Picture};

use super::Studio;
use crate::Result;

const SIDE: usize = 256;

pub(super) fn add(page: Page, studio: &Studio) -> Result<Page> {
    let figure = |alpha: f64| {
        let field = CorrelatedField::new(alpha)?.sample(Shape::square(SIDE)?, studio.seed)?;
        let command = format!(
            "urban field --size {SIDE} --alpha {alpha} --seed {} --out field.png",
            studio.seed
        );
        Ok(Figure::new(Picture::of_layer(&field, &studio.record)?, format!("α = {alpha}"))
            .with_caption(command))
    };
    Ok(page
        .heading("Correlated fields")
        .paragraph(
            "Neighbouring plots are alike. A Gaussian field with covariance (1 + l²)^(−α/2) stands \
             for all that makes land attractive: the smaller α, the further the likeness reaches.",
        )
        .figures([2.0, 1.0, 0.6, 0.05].into_iter().map(figure).collect::<Result<Vec<_>>>()?))
}
