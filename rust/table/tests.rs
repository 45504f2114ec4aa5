//! Seeded properties of the splitter and the parsers. `LEADERSEL_FUZZ_ROUNDS` makes them longer.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fastrand::Rng;

use super::*;

const DELIMITERS: [char; 6] = [',', ';', '\t', '|', ' ', '§'];
const PIECES: [&str; 28] = [
    "{'",
    "}",
    "\n",
    "\n",
    "\"",
    "\"",
    "\"\"",
    ",",
    ";",
    "\t",
    "|",
    " ",
    "§",
    "\u{a0}",
    "#",
    "#N/A",
    "a",
    "é",
    "語",
    "0",
    "1",
    "234",
    ".",
    "-",
    "−",
    "e+0",
    "７",
    "9223372036854775807",
];

fn for_each_seed(check: impl Fn(&mut Rng)) {
    let rounds = std::env::var("LEADERSEL_FUZZ_ROUNDS").map_or(3000, |text| text.parse().unwrap());
    (0..rounds).for_each(|seed| check(&mut Rng::with_seed(seed)));
}

fn noise(rng: &mut Rng, most: usize) -> String {
    let count = rng.usize(..=most);
    (0..count).map(|_| rng.choice(PIECES).unwrap()).collect()
}

fn lines_of(cells: &[impl ToString]) -> String {
    cells.iter().map(|cell| cell.to_string() + "\n").collect()
}

fn shared(text: &str) -> Text {
    Arc::new(text.to_string())
}

fn column_of(cells: &[impl ToString]) -> Column {
    Column::of_text(&shared(&lines_of(cells)), &go_on).unwrap()
}

fn go_on() -> Result<()> {
    Ok(())
}

#[test]
fn quoted_cells_come_back_as_they_were_written() {
    for_each_seed(|rng| {
        let delimiter = rng.choice(DELIMITERS).unwrap();
        let (mut text, mut expected) = (String::new(), Vec::new());
        for _ in 0..rng.usize(1..4) {
            let mut cells: Vec<_> = (0..3).map(|_| format!("<{}>", noise(rng, 4))).collect();
            if delimiter == ' ' {
                cells.iter_mut().for_each(|cell| cell.retain(|c| c != '\n'));
            }
            let number = line_count(&text) + 1;
            let quote = |cell: &String| format!(" \"{}\" ", cell.replace('"', "\"\""));
            let quoted: Vec<_> = cells.iter().map(quote).collect();
            text += &(quoted.join(&delimiter.to_string()) + &"\n".repeat(rng.usize(1..3)));
            expected.push((number, cells.join("/").replace('\n', "\r")));
        }
        let marks = "#";
        let mut rows = Rows::new(&text, 1, Dialect { delimiter, marks });
        let mut found = Vec::new();
        while let Some(row) = rows.next_row().unwrap() {
            found.push((row.number, row.cells.join("/")));
        }
        assert_eq!(found, expected, "{text:?}");
    });
}

#[test]
fn any_text_gives_columns_of_one_length_or_an_error() {
    let shape = Shape {
        columns: 2,
        width: 2,
        may_be_short: true,
    };
    for_each_seed(|rng| {
        let text = noise(rng, 30);
        let (delimiter, marks) = (rng.choice(DELIMITERS).unwrap(), "#");
        let from = (rng.usize(1..3), Dialect { delimiter, marks });
        let Ok(found) = split_columns(&shared(&text), from, &[0, 1], shape, &|_| Ok(()), &go_on)
        else {
            assert!(text.contains('"'), "{text:?}");
            return;
        };
        let columns = [&found.columns[0], &found.columns[1]];
        let (_, nodes) = number_labels(&columns, rng.bool(), &go_on).unwrap();
        assert_eq!(nodes.len(), 2 * found.lines.len(), "{text:?}");
        assert!(found.lines.is_sorted_by(|a, b| a < b), "{text:?}");
        let values = parse_numbers(columns[1], rng.choice(['.', ',']).unwrap(), &go_on).unwrap();
        assert!(values.len() <= found.lines.len());
    });
}

#[test]
fn plain_rows_have_the_cells_that_are_found_row_by_row() {
    let plain = AtomicUsize::new(0);
    for_each_seed(|rng| {
        let (delimiter, width) = (rng.choice(DELIMITERS).unwrap(), rng.usize(1..4));
        let (mut text, dialect) = (
            String::new(),
            Dialect {
                delimiter,
                marks: "#§",
            },
        );
        for at in 1..=width * rng.usize(1..4) {
            let cell = match rng.u8(..8) {
                0 => noise(rng, 3),
                1 => format!("\"{}\"", noise(rng, 3)),
                2 => format!("{}x{}", noise(rng, 1), noise(rng, 1)),
                _ => "y".repeat(rng.usize(1..40)),
            };
            text.extend([
                &cell[..],
                &if at % width == 0 { '\n' } else { delimiter }.to_string(),
            ]);
        }
        let found = block::Block::of_plain_rows(&shared(&text), 0..text.len(), dialect, width);
        let Some(block) = found.unwrap() else {
            return;
        };
        let mut rows = Rows::new(&text, 1, dialect);
        for place in 0..block.rows() {
            let row = rows.next_row().unwrap().unwrap();
            let cells = (0..width).flat_map(|index| block.cells(index, place..place + 1));
            assert_eq!(row.cells, Vec::from_iter(cells), "{text:?}");
            assert_eq!((row.number, row.is_comment), (place + 1, false), "{text:?}");
        }
        assert!(rows.next_row().unwrap().is_none(), "{text:?}");
        plain.fetch_add(1, Relaxed);
    });
    assert!(plain.into_inner() > 500);
}

#[test]
fn digits_are_read_as_the_standard_library_reads_them() {
    for_each_seed(|rng| {
        let mut cell = Vec::from_iter((0..rng.usize(1..21)).map(|_| rng.digit(10)));
        for _ in 0..rng.u8(..3) {
            let mark = rng.choice(['.', '.', '.', '/', ':', '@', 'é']).unwrap();
            cell.insert(rng.usize(..=cell.len()), mark);
        }
        let cell = String::from_iter(cell);
        let column = column_of(&[&cell]);
        let value = parse_numbers(&column, '.', &go_on).unwrap().pop();
        assert_eq!(value, cell.parse().ok(), "{cell}");
        let label = match cell.parse::<i64>() {
            Ok(integer) if integer.to_string() == cell => Labels::Integers(vec![integer]),
            _ => Labels::Texts(lines_of(&[&cell])),
        };
        assert_eq!(number_labels(&[&column], false, &go_on).unwrap().0, label);
    });
}

#[test]
fn numbers_survive_any_decimal_mark_and_grouping() {
    for_each_seed(|rng| {
        let (decimal, other) = rng.choice([('.', ','), (',', '.')]).unwrap();
        let grouper = rng.choice([other, ' ', '\u{202f}', '\'']).unwrap();
        let (high, low, part) = (rng.u32(1..1000), rng.u32(..1000), rng.u32(..));
        let any = f64::from_bits(rng.u64(..f64::INFINITY.to_bits()));
        let column = column_of(&[
            format!("−{high}{grouper}{low:03}{decimal}{part}"),
            format!("{any:e}").replace('.', &decimal.to_string()),
            format!("{high}{grouper}{:02}", low % 100),
        ]);
        let grouped = format!("-{high}{low:03}.{part}").parse().unwrap();
        let values = parse_numbers(&column, decimal, &go_on).unwrap();
        assert_eq!(values, [grouped, any]);
    });
}

#[test]
fn texts_are_numbered_by_first_appearance() {
    for_each_seed(|rng| {
        let mut names = vec!["x".to_string()];
        names.extend((0..40).map(|_| noise(rng, 2).replace('\n', "")));
        let mut known = HashMap::new();
        let mut distinct = Vec::new();
        let mut number = |name| {
            *known.entry(name).or_insert_with(|| {
                distinct.push(name);
                distinct.len() as u32 - 1
            })
        };
        let nodes: Vec<_> = names.iter().map(&mut number).collect();
        let found = number_labels(&[&column_of(&names)], true, &go_on).unwrap();
        assert_eq!(found, (Labels::Texts(lines_of(&distinct)), nodes));
    });
}

#[test]
fn texts_are_told_apart_even_if_all_hashes_collide() {
    #[derive(Default)]
    struct Constant;
    impl Hasher for Constant {
        fn write(&mut self, _: &[u8]) {}
        fn finish(&self) -> u64 {
            0
        }
    }
    let columns = [&column_of(&["a", "c", "b"]), &column_of(&["b", "a", "c"])];
    let hasher = BuildHasherDefault::<Constant>::default();
    let found = dictionary::number_from(&columns, 3, &hasher, &go_on).unwrap();
    assert_eq!(found, ("a\nb\nc\n".into(), vec![0, 1, 2, 0, 1, 2]));
}

#[test]
fn integers_are_numbered_in_ascending_order() {
    for_each_seed(|rng| {
        let reach = rng.choice([2, 5, 500, 1 << 40, i64::MAX]).unwrap();
        let values: Vec<_> = (0..20).map(|_| rng.i64(-reach - 1..=reach)).collect();
        let mut distinct = values.clone();
        distinct.sort_unstable();
        distinct.dedup();
        let rank = |value| distinct.binary_search(value).unwrap() as u32;
        let nodes: Vec<_> = values.iter().map(rank).collect();
        let side = |first| column_of(&Vec::from_iter(values.iter().skip(first).step_by(2)));
        let found = number_labels(&[&side(0), &side(1)], false, &go_on).unwrap();
        assert_eq!(found, (Labels::Integers(distinct), nodes));
    });
}

#[test]
fn a_failing_poll_stops_long_work() {
    let column = column_of(&["1"].repeat(2 * POLL_EVERY));
    let stop = || Err(Error::Cancelled);
    assert_eq!(parse_numbers(&column, '.', &stop), Err(Error::Cancelled));
    assert_eq!(
        number_labels(&[&column], true, &stop),
        Err(Error::Cancelled)
    );
}
