//! What every device does.

use codec_core::Duration;

use super::{
    Item::{self, Flow, Temperature},
    Row, Rule, Settings,
    line::{Line, Pipe},
    table::ROWS,
};

fn request(row: &Row, item: Item) -> Vec<u8> {
    let mut line = Line::new(row, []);
    line.ask(&mut *(row.host)(Settings::default()), item).unwrap();
    line.host_end.written.swap_remove(0).1
}

/// What a device takes from these writes, which come a second apart.
fn heard(row: &Row, writes: &[&[u8]]) -> Vec<Option<Item>> {
    let (mut device, mut pipe, mut heard) = ((row.device)(), Pipe::default(), Vec::new());
    for write in writes {
        pipe.push(Duration::from_millis(1000), write);
        while device.run(&mut pipe) {
            heard.push(device.answer(0));
        }
    }
    heard
}

#[test]
fn every_request_in_one_write_is_heard() {
    for row in ROWS {
        let write = [Flow, Temperature, Flow].map(|item| request(row, item)).concat();
        let all = [Some(Flow), Some(Temperature), Some(Flow)];
        let expected = if row.keeps(Rule::TakesPipelinedRequests) { &all[..] } else { &all[2..] };
        assert_eq!(heard(row, &[&write]), expected, "{}", row.name);
    }
}

#[test]
fn a_cut_off_request_or_noise_does_not_hide_the_next() {
    for row in ROWS {
        let (flow, temperature) = (request(row, Flow), request(row, Temperature));
        for before in [&flow[..flow.len() / 2], &[0x00, 0xFF]] {
            let items = heard(row, &[before, &temperature, &temperature]);
            assert_eq!(items.last(), Some(&Some(Temperature)), "{}", row.name);
            assert!(!items.contains(&Some(Flow)), "{}", row.name);
        }
    }
}
