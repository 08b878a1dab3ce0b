//! The sizes of a flow's waiting packets, where they differ, and the frames that they are pieces of.

use std::collections::VecDeque;
use std::ops::Range;

use super::frames::VideoFrames;
use crate::base::units::Time;

/// It has an entry for each packet of its line, in the same order.
pub struct Pieces {
    waiting: VecDeque<Piece>,
    full_bits: u32,
    pub frames: Option<VideoFrames>,
}

#[derive(Clone, Copy)]
struct Piece {
    bits: u32,
    frame: u32,
}

impl Pieces {
    pub fn new(full_bits: u32, frames: Option<VideoFrames>) -> Pieces {
        Pieces { waiting: VecDeque::new(), full_bits, frames }
    }

    pub fn sizes(&self) -> impl Iterator<Item = u32> + Clone {
        self.waiting.iter().map(|piece| piece.bits)
    }

    pub fn frame_at(&self, place: usize) -> u32 {
        self.waiting[place].frame
    }

    /// The first packet of a message `opens` it, with the number of its packets.
    pub fn push(&mut self, arrival: Time, bits: u32, opens: Option<u64>) {
        if let Some((frames, packets)) = self.frames.as_mut().zip(opens) {
            frames.open(arrival, packets);
        }
        self.waiting.push_back(Piece { bits, frame: self.frames.as_ref().map_or(0, VideoFrames::newest) });
    }

    /// Removes the first `sent` but for those in `lost`, and returns by how many bits they fall short of full packets.
    /// Without a time of delivery, their frames go on waiting for them.
    pub fn take(&mut self, sent: u32, lost: &[Range<u32>], delivered_at: Option<Time>) -> u64 {
        let mut unfilled_bits = 0;
        remove_delivered(&mut self.waiting, sent, lost, |piece| {
            unfilled_bits += u64::from(self.full_bits - piece.bits);
            if let Some((frames, time)) = self.frames.as_mut().zip(delivered_at) {
                frames.deliver_packet(piece.frame, time);
            }
        });
        unfilled_bits
    }

    pub fn lose_first(&mut self, packets: usize) {
        for piece in self.waiting.drain(..packets) {
            self.frames.iter_mut().for_each(|frames| frames.lose_packets(piece.frame, 1));
        }
    }
}

/// Removes the first `sent` packets but for those in `lost`, which stay first in line. It tells `delivered` of each
/// that leaves, and counts them.
#[inline]
pub fn remove_delivered<T: Copy>(
    waiting: &mut VecDeque<T>,
    sent: u32,
    lost: &[Range<u32>],
    mut delivered: impl FnMut(T),
) -> usize {
    let mut lost = lost.iter().rev().flat_map(|range| range.clone().rev()).peekable();
    let mut first_kept = sent as usize;
    for index in (0..sent).rev() {
        let packet = waiting[index as usize];
        if lost.next_if_eq(&index).is_some() {
            first_kept -= 1;
            waiting[first_kept] = packet;
        } else {
            delivered(packet);
        }
    }
    waiting.drain(..first_kept);
    first_kept
}
