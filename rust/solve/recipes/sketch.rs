//! The recipes for networks whose factor is too dear.

use super::*;

pub const RECIPES: &[Recipe] = &[];
