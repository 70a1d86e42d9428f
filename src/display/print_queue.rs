//! Print jobs on their way to a chained printer. A job that has begun owns the line until it ends.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// Who is printing. Each has at most one open job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PrintSource {
    Stream,
    Handle(u64),
}

#[derive(Debug)]
struct Job {
    /// `None` once it has ended.
    source: Option<PrintSource>,
    bytes: VecDeque<u8>,
    last_write: Instant,
    has_begun: bool,
}

#[derive(Debug)]
pub struct PrintQueue {
    jobs: VecDeque<Job>,
    /// The silence that ends a job whose source stays open.
    gap: Duration,
    length: usize,
}

impl PrintQueue {
    pub fn new(gap: Duration) -> PrintQueue {
        PrintQueue { jobs: VecDeque::new(), gap, length: 0 }
    }

    pub fn queued_bytes(&self) -> usize {
        self.length
    }

    pub fn add(&mut self, source: PrintSource, bytes: &[u8], now: Instant) {
        self.length += bytes.len();
        match self.jobs.iter_mut().find(|job| job.source == Some(source)) {
            Some(job) => {
                job.bytes.extend(bytes);
                job.last_write = now;
            }
            None => self.jobs.push_back(Job {
                source: Some(source),
                bytes: bytes.to_vec().into(),
                last_write: now,
                has_begun: false,
            }),
        }
    }

    pub fn end(&mut self, source: PrintSource) {
        /// Past this many, finished jobs are joined, so that tiny ones cannot outgrow the byte limit.
        const MOST_JOBS: usize = 64;
        let Some(index) = self.jobs.iter().position(|job| job.source == Some(source)) else {
            return;
        };
        self.jobs[index].source = None;
        if index >= MOST_JOBS
            && self.jobs[index - 1].source.is_none()
            && let Some(job) = self.jobs.remove(index)
        {
            self.jobs[index - 1].bytes.extend(job.bytes);
        }
    }

    /// Forgets the first job if it has ended and all of it is sent. Returns whether it did.
    pub fn retire(&mut self, now: Instant) -> bool {
        let is_over = |job: &Job| {
            job.bytes.is_empty() && (job.source.is_none() || now >= job.last_write + self.gap)
        };
        self.jobs.front().is_some_and(is_over) && self.jobs.pop_front().is_some()
    }

    /// While a job owns the line: the latest it can be given up by silence.
    pub fn line_owned_until(&self) -> Option<Instant> {
        self.jobs.front().filter(|job| job.has_begun).map(|job| job.last_write + self.gap)
    }

    pub fn peek(&self, most: usize) -> Vec<u8> {
        self.jobs
            .front()
            .map(|job| job.bytes.iter().take(most).copied().collect())
            .unwrap_or_default()
    }

    pub fn sent(&mut self, count: usize) {
        if let Some(job) = self.jobs.front_mut() {
            job.bytes.drain(..count);
            job.has_begun = true;
            self.length -= count;
        }
    }

    /// The port is gone: the rest of a half-printed job would be nonsense. Returns its length.
    pub fn drop_begun_job(&mut self) -> usize {
        let begun = self.line_owned_until().and_then(|_| self.jobs.pop_front());
        let dropped = begun.map_or(0, |job| job.bytes.len());
        self.length -= dropped;
        dropped
    }
}
