//! Tables of text: their rows, columns, numbers and labels.
