//! The recipes for the worst node.

use super::*;

pub const RECIPES: &[Recipe] = &[];
