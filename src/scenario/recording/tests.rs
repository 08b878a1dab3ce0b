use serde_json::{Value, json};

use super::*;

fn read(text: &str) -> Result<Recording, String> {
    read_by(text, &Value::Null)
}

fn read_by(text: &str, traffic: &Value) -> Result<Recording, String> {
    Recording::read(text.as_bytes(), "t.csv", &Hints::read(traffic).unwrap())
}

const PLAIN: &str = "time_s,bytes\n0,1500\n0.016,64\n0.5,42000\n";

#[test]
fn the_rows_repeat_after_the_mean_gap_or_the_one_that_is_left_over() {
    let plain = read(PLAIN).unwrap();
    let rows = Vec::from_iter(plain.messages.iter().map(|row| (row.at_ns, row.bytes)));
    assert_eq!((rows, plain.period_ns), (vec![(0.0, 1500.0), (16e6, 64.0), (5e8, 42000.0)], 7.5e8));
    for (text, period_ns) in
        [("gap_ms,bytes\n20,9", 2e7), ("delta_ms,bytes\n7,9\n1,9", 8e6), ("time_ms,bytes\n0,9\n1,0\n2,0", 3e6)]
    {
        assert_eq!(read(text).unwrap().period_ns, period_ns, "{text}");
    }
    for changed in [PLAIN.replace("64", "65"), PLAIN.replace("016", "017")] {
        assert_ne!(read(&changed).unwrap().checksum, plain.checksum);
    }
}

#[test]
fn every_form_of_one_trace_gives_the_same_rows() {
    let expected = read(PLAIN).unwrap().checksum;
    for text in [
        "\u{feff}bytes;time_s\r\n1500;0\r\n64;0,016\r\n42000;0,5\r\n;\r\n",
        "sep=;\nSize and time of a call\n\nTime (ms);Size [B]\n100;1 500\n116;64\n600;42 000",
        "time_s;bytes\n0,000;1.500\n0,016;64\n0,500;42.000",
        "time,size\n7.000,\"1,500\"\n7.016,64.0\n7.500,\"42,000\"",
        "time,size\n\"0,0\",1500\n\"0,016\",64\n\"0,5\",42000",
        "\ttimestamp_us\tsize_bits\n0\t0\t12000\n1\t16000\t512\n2\t500000\t336000",
        "# time_s bytes\n0.0e+00   1.5e+03\n  1.6e-02 6.4e+01\n% a note\n5e-1 4.2e4",
        "t (µs) | length (kB)\n0 | 1.5\n16000 | 0.064\n5e5 | 42",
        "# Frame rate: 60 FPS\n# CSV Format: burstSizeBytes, timeToNextFrameSeconds\n1500,0.016\n64,0.484\n42000,0.0",
        "# Format: bytes, gap_ms\n1500;16\n64;484\n42000;",
        "frame.time_delta,frame.len\n0.000000,1500\n0.016000,64\n0.484000,42000",
        "inter-arrival time (ms),packet size\n,1500\n16,64\n484,42000",
        "#,Time,Delta,Time to Live,Window size,Length\n1,0,9,9,9,1500\n2,0.016,9,9,9,64\n3,0.5,9,9,9,42000",
        "time,time_s,size,bytes\n9,0,9,1500\n9,0.016,9,64\n9,0.5,9,42000",
        "Time,Length\n09:59:59.9,1500\n09:59:59.916,64\n10:00:00.4,42000",
        "Time,Length\n2024-02-29 23:59:59.9,1500\n2024-02-29T23:59:59.916Z,64\n2024-03-01 00:00:00.4,42000",
        "time_s,bytes\n0,1500,\n0.016,64,\n0.5,42000,",
        "time_s,bytes,port\n0,1500,443,\n0.016,64,443,\n0.5,42000,443,",
        "id,time_ms,bytes,port\n1,0,1500,443,\n2,16,64,443,\n3,500,42000,443,",
        "bytes,time_us,port\n1500,0,443,\n64,16000,443,\n42000,500000,443,",
        "Time,Length\n2024/05/17 14:03:07,1500\n2024/05/17 14:03:07.016,64\n2024/05/17 14:03:07.5,42000",
        "id;time_s;bytes;port\n1;0;1500;443;\n2;0,016;64;443;\n3;0,5;42000;443;",
        "time_s;bytes;note\n0;1500;a;b\n0.016;64\n0.5;42000;",
        "time_s\t\tbytes\tid\n0\t\t1500\t1\n0.016\t\t64\t2\n0.5\t\t42000\t3",
        "\ttime_s\tbytes\tnote\n0\t0\t1500\t\n1\t0.016\t64\t\n2\t0.5\t42000\t",
        "\"\",\"time_s\",\"bytes\"\n\"1\",0,1500\n\"2\",0.016,64\n\"3\",0.5,42000",
        "time_us,bytes\n0,1500\n\"16,000\",64\n\"500,000\",42000",
        "time_ms,bytes\n900,1500\n916,64\n\"1,400\",42000",
        "time_ms,bytes\n0,\"1,500\"\n16,64\n500,\"42,000\"",
        "_ws.col.Time\t_ws.col.Length\n0.000\t1500\n0.016\t64\n0.500\t42000",
        "_ws.col.cls_time,frame.time_relative,_ws.col.Length,frame.len\n9,0,9,1500\n9,0.016,9,64\n9,0.5,9,42000",
        "frame.time\tframe.len\nJan 31, 2024 23:59:59.9 CET\t1500\nJan 31, 2024 23:59:59.916 CET\t64\nFeb  1, 2024 00:00:00.4 CET\t42000",
        "frame.time,frame.len\nMay  7, 2024 14:03:07.0 W. Europe Time,1500\nMay  7, 2024 14:03:07.016 W. Europe Time,64\nMay  7, 2024 14:03:07.5 W. Europe Time,42000",
        "frame.time,frame.len\n2024-05-17T14:03:07.0-0500,1500\n2024-05-17T14:03:07.016-0500,64\n2024-05-17T14:03:07.5-0500,42000",
        r#""No.","Time","Source","Destination","Protocol","Length","Info"
"1","0.000000","10.0.0.1","10.0.0.2","UDP","1500","5004 → 5004, Len=1458"
"2","0.016000","10.0.0.1","10.0.0.2","HTTP","64","say \"a, b\", or \""
"3","0.500000","10.0.0.1","10.0.0.2","SMB","42000","Tree: \\host\""#,
    ] {
        assert_eq!(read(text).map(|recording| recording.checksum), Ok(expected), "{text}");
    }
    let utf_16 = Vec::from_iter(format!("\u{feff}{PLAIN}").encode_utf16().flat_map(u16::to_le_bytes));
    assert_eq!(Recording::read(&utf_16, "t.csv", &Hints::default()).unwrap().checksum, expected);
}

#[test]
fn what_is_ambiguous_wrong_or_over_a_limit_is_refused_with_its_line() {
    let under_titles = format!("{}{PLAIN}", "title\n".repeat(limits::TRACE_TITLE_LINES));
    for (text, line, words) in [
        ("", 1, "no header"),
        ("# a note\n0.1,1500\n0.2,1500\ntime_s,bytes\n1,1\n2,1", 2, "no header says"),
        ("time_ticks,bytes\n0,1\n1,1", 1, "name two columns `time_s` and `bytes`"),
        ("time_s,size (KB)\n0,1\n1,1", 1, "known units"),
        ("time_s,size,length\n0,1,1\n1,1,1", 1, "`size` and `length` could each"),
        ("time,bytes\n0,1\n1,1", 1, "`time_ms`"),
        ("time,bytes\n0.0,1\n16.7,1\n33.3,1", 1, "`time_ms`"),
        ("time,bytes\n1700000000000.5,1\n1700000000001.5,1", 1, "`time_ms`"),
        ("time_s,bytes\n", 1, "no rows"),
        ("time_s,bytes\n0,64\n0.5,1.500", 3, "decimals or thousands"),
        ("time_ms;bytes\n0;64\n1,250;64", 3, "decimals or thousands"),
        ("time_s;bytes\n0,5;64\n0.7;64", 3, "decimal mark of the rows above"),
        ("time_s,bytes\n0,64\n0,5,64", 3, "3 values under 2 names"),
        ("time_s bytes\n0 64\n1 1 500", 3, "3 values under 2 names"),
        ("time_s,bytes\n1,64\n\n0.5,64", 4, "before that of line 2"),
        ("time_s,bytes\n0,64\n#N/A,64", 3, "`#N/A`"),
        ("No.,Time,Length\n1,0.5,64\n2,0.7,64\nTotal,1.2,128", 4, "marks a sum"),
        ("time_s,bytes\n0,64\n,128", 3, "`time_s` has nothing"),
        ("time_s,bytes\n0,64\n1,NaN", 3, "`NaN`"),
        ("time_s,bytes\n0,64\n1,-64", 3, "from 0 up"),
        ("gap_s,bytes\n,64\n1,64", 2, "gap is missing"),
        ("gap_s,bytes\n1,64\n-1,64", 3, "or negative"),
        ("time_s,bytes\n3,64\n3,64", 3, "no time passes"),
        ("time_s,bytes\n0,0\n1,0", 3, "holds a byte"),
        ("time_s,bytes\n0,1\n1,2e9", 3, "limit of 1000000000 bytes"),
        ("time_s,bytes\n0,1\n1e300,1", 3, "limit of 1000000 s"),
        ("time_s,bytes\n1e300,1\n1e301,1", 3, "limit of 1000000 s"),
        ("time_ns,bytes\n0,1\n999,1", 3, "limit of 1000000 a second"),
        ("time_s,bytes\n\"10,000\",64\n\"10,017\",64", 2, "`decimal_mark`"),
        ("time_s,bytes\n\"10,000\",64.0\n\"10,017\",64.0", 2, "`decimal_mark`"),
        ("gap_ms,bytes\n17,64\n\"16,667\",64", 3, "`decimal_mark`"),
        ("gap_ms,size (kB)\n17,\"1,500\"", 2, "`decimal_mark`"),
        ("time_s,bytes,note\n0.1,900,\n0.2,42,500,", 3, "`42,500` may be one number"),
        ("time_s,bytes,note\n0.1,42,500\n0.2,42,050", 3, "`42,050` may be one number"),
        ("time_s,bytes,\n0.1,42,500\n0.2,42,600", 2, "`42,500` may be one number"),
        ("time_ms,bytes,note\n16,7,900,\n33,3,900,", 2, "`16,7` may be one number"),
        ("time_ms\tid\tbytes\tnote\n0\t\t1\t900\t\n9\t\t2\t900\t", 2, "tabs align"),
        ("Time,Source,Length\n0.1,a,64\nTime,Source,Length\n0.2,a,64\n0.3,a,64", 3, "`Time` has `Time`"),
        ("Time,Length\nOct 27, 2024 01:59:59.5 CEST,64\nOct 27, 2024 02:00:00.5 CET,64", 3, "time zone"),
        ("Time,Length\n2024-05-17 11:59:59.5 PM,64", 2, "a time such as"),
        ("time_ms,bytes,note\n16,6667,900,\n50,0000,900,", 3, "`50,0000` may be one number"),
        ("gap_ms bytes note\n\"3\" 17 900 \n\"8\" 17 900 ", 2, "the name of its row"),
        ("gap_ms\t\tnote\tbytes\tport\n17\t\t900\t443", 2, "tabs align"),
        ("frame,bytes\n1,64\n2,64", 1, "add `fps`"),
        (&under_titles, 1, "limit of 1000 lines"),
    ] {
        let message = read(text).expect_err(text);
        assert!(message.starts_with(&format!("t.csv, line {line}: ")) && message.contains(words), "{text}: {message}");
    }
}

#[test]
fn times_that_count_the_rows_are_no_row_names() {
    for text in
        ["time_ms,bytes,id\n1,64,7\n2,65,8\n3,66,9", "time_ms bytes id\n1 64 7\n2 65 8", "gap_ms,bytes,id\n5,6400,7,"]
    {
        read(text).expect(text);
    }
}

#[test]
fn columns_name_what_the_header_does_not() {
    let expected = read(PLAIN).unwrap().checksum;
    let positions = json!({"time_s": 1, "bytes": 2});
    for (text, columns) in [
        ("0 1500\n0.016 64\n0.5 42000", &positions),
        ("0,000 1500\n0,016 64\n0,5 42000", &positions),
        ("# a note\nA capture\n0, 1500\n0.016, 64\n0.5, 42000", &positions),
        ("time_s,bytes\n0,1500,7\n0.016,64,7\n0.5,42000,7", &positions),
        ("0 1500 a b\n0.016 64\n0.5 42000 c", &positions),
        ("time_s\t\tbytes\tid\n0\t1500\t1\n0.016\t64\t2\n0.5\t42000\t3", &positions),
        ("when;LEN\n0;1500\n0,016;64\n0,5;42000", &json!({"time_s": 1, "bytes": "LEN"})),
        ("when,size,length\n0,9,1500\n16,9,64\n500,9,42000", &json!({"time_ms": "WHEN", "bytes": "length"})),
        ("time_s,v\n0,12000\n0.016,512\n0.5,336000", &json!({"bits": "v"})),
        ("wait,v\n16000,1500\n484000,64\n0,42000", &json!({"gap_us": "wait", "bytes": 2})),
        ("DT v\n0 1500\n0.016 64\n0.484 42000", &json!({"gap_s": "DT", "bytes": 2})),
        ("\"time_s\" \"bytes\"\n\"1\" 0 1500\n\"2\" 0.016 64\n\"3\" 0.5 42000", &json!({"time_s": 2, "bytes": 3})),
        ("time_s,bytes\n\"1,000\",1500\n\"1,016\",64\n\"1,500\",42000", &json!({"decimal_mark": "comma"})),
    ] {
        assert_eq!(read_by(text, &json!({"columns": columns})).map(|one| one.checksum), Ok(expected), "{text}");
    }
}

#[test]
fn with_fps_sizes_are_enough() {
    let expected = read("gap_ms,bytes\n20,60000\n20,900").unwrap().checksum;
    for (text, columns) in [
        ("frame,bytes\n1,60000\n2,900", Value::Null),
        ("frame bytes\n1 60000\n2 900", Value::Null),
        ("Frame sizes, by the encoder\nSize (kB)\n60\n0.9", Value::Null),
        ("frame;type;size\n1;I;60000\n2;B;900", Value::Null),
        ("60000\n900", Value::Null),
        ("60000\n900", json!({"bytes": 1})),
        ("I,60000\nP,900", json!({"bytes": 2})),
        ("time_s,bytes\n0,60000\n7,900", json!({"bytes": "bytes"})),
    ] {
        let traffic = json!({"fps": 50, "columns": columns});
        assert_eq!(read_by(text, &traffic).map(|one| one.checksum), Ok(expected), "{text}");
    }
}

#[test]
fn hints_that_do_not_fit_the_file_are_refused() {
    let by = |columns: Value| json!({"columns": columns});
    let (positions, fps) = (by(json!({"time_s": 1, "bytes": 2})), json!({"fps": 50}));
    for (text, traffic, line, words) in [
        (PLAIN, &by(json!({"bytes": "LEN"})), 1, "a column `LEN` for `columns.bytes`"),
        (PLAIN, &by(json!({"bytes": 3})), 1, "from 1 to 2"),
        (PLAIN, &by(json!({"time_s": 1, "bytes": 3})), 1, "count the columns from 1"),
        ("0.5,64", &by(json!({"time_s": 2, "bytes": 2})), 1, "both the times and the sizes"),
        ("bytes,time_s\n64,0.5\n65,1.5", &positions, 1, "is named `bytes`"),
        ("time_ms,bytes\n0,64,7\n17,64,7", &positions, 1, "another unit"),
        (PLAIN, &by(json!({"time_ms": 1, "bytes": 2})), 1, "another unit"),
        (PLAIN, &fps, 1, "remove `fps`"),
        ("t,size (KB)\n0,1\n1,1", &positions, 1, "another unit"),
        ("time_s,v,v\n0,1,1\n1,1,1", &by(json!({"bytes": "v"})), 1, "more than one"),
        ("0.1\n0.2 64\n0.3 64", &positions, 1, "`column 2` has nothing"),
        ("0.1,x\n0.2,64\n0.3,64", &positions, 1, "`column 2` has `x`"),
        ("0,1\n0.1,64\n0.2,64", &positions, 1, "pandas"),
        ("10,500 900\n11,500 900", &positions, 1, "commas or spaces"),
        ("0.1 900\n0.2 42 500", &positions, 2, "3 cells here and 2"),
        ("0.1 42 000\n0.2 42 500", &positions, 1, "one number or two"),
        ("time_s,bytes,note\n0.1,42,500,\n0.2,42,600,", &positions, 2, "one number or two"),
        ("bytes\n1,600\n2,900", &fps, 2, "2 values under 1"),
        ("bytes\n10 600\n11 900", &fps, 2, "2 values under 1"),
        ("1,600\n2,900", &fps, 1, "`columns`"),
        (&format!("bytes\n{}1200", "100\n".repeat(12)), &fps, 14, "the sum of all"),
    ] {
        let message = read_by(text, traffic).expect_err(text);
        assert!(message.starts_with(&format!("t.csv, line {line}: ")) && message.contains(words), "{text}: {message}");
    }
}

/// One trace in every combination of the ways in which tools pad, quote and spell its rows.
#[test]
fn no_form_is_misread_and_a_refusal_points_to_columns() {
    let rows = Vec::from_iter((0..12).map(|row| (10_000 + 17 * row, 42_000 + 110 * row)));
    let plain = String::from_iter(rows.iter().map(|(ms, bytes)| format!("\n{ms},{bytes}")));
    let expected = read(&format!("time_ms,bytes{plain}")).unwrap().checksum;
    let mut counts = [0, 0];
    for (separator, form) in
        [",", ";", "\t", "|", " "].into_iter().flat_map(|one| (0..1 << 10).map(move |form| (one, form)))
    {
        let [row_names, quoted, padded, decimal_commas, thousands, id, empty_note, open_header, open_rows, aligned] =
            std::array::from_fn(|bit| form >> bit & 1 == 1);
        if aligned && (separator != "\t" || row_names) {
            continue;
        }
        let line = |cells: Vec<Option<String>>, is_open: bool| {
            let quote = |cell: String| if quoted && !cell.is_empty() { format!("\"{cell}\"") } else { cell };
            Vec::from_iter(cells.into_iter().flatten().map(quote).chain(is_open.then(String::new))).join(separator)
        };
        let names = [(true, "time_s"), (aligned, ""), (true, "bytes"), (id, "id"), (empty_note, "note")];
        let mut text = line(names.map(|(is_there, name)| is_there.then(|| name.into())).into(), open_header);
        let [mark, other] = if decimal_commas { [",", "."] } else { [".", ","] };
        for ((ms, bytes), number) in rows.iter().zip(1..) {
            let cells = vec![
                row_names.then(|| number.to_string()),
                Some(format!("{}{mark}{:03}{}", ms / 1000, ms % 1000, if padded { "000" } else { "" })),
                Some(format!("{}{}{:03}", bytes / 1000, if thousands { other } else { "" }, bytes % 1000)),
                id.then(|| number.to_string()),
                empty_note.then(String::new),
            ];
            text += &format!("\n{}", line(cells, open_rows));
        }
        let outcome = read(&text).map(|recording| recording.checksum);
        counts[usize::from(outcome.is_ok())] += 1;
        match outcome {
            Ok(checksum) => assert_eq!(checksum, expected, "{text}"),
            Err(message) => assert!(message.contains("`columns`"), "{text}: {message}"),
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}
