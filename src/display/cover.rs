//! What hides the ordinary content for a while: a notice, or the idle text.

use std::time::Instant;

use super::content::Content;
use super::idle::IdlePage;
use super::{Display, Now};

pub enum Cover {
    Notice { content: Content, until: Instant },
    Idle { content: Content, page: IdlePage },
}

impl Display {
    /// Empty when none is showing.
    pub fn notice(&self) -> Vec<String> {
        match &self.cover {
            Some(Cover::Notice { content, .. }) => content.lines(),
            _ => Vec::new(),
        }
    }

    /// A notice with no text ends the one that is showing.
    pub fn show_notice(&mut self, lines: &[String], now: Now) {
        let notice = lines.iter().any(|line| !line.is_empty()).then(|| Cover::Notice {
            content: Content::new(self.model().size.rows, lines, now.instant),
            until: now.instant + self.settings.notice_time,
        });
        self.write(now, |display| display.cover = notice);
    }

    pub(super) fn cover_deadline(&self) -> Option<Instant> {
        match &self.cover {
            Some(Cover::Notice { until, .. }) => Some(*until),
            Some(Cover::Idle { page, .. }) => page.until,
            None => self.idle_from(),
        }
    }

    fn idle_from(&self) -> Option<Instant> {
        let idle = self.setup.idle.as_ref().filter(|_| self.takeover.is_none())?;
        Some(self.last_write.instant + idle.after)
    }

    pub(super) fn advance_cover(&mut self, now: Now) {
        if matches!(self.cover, Some(Cover::Notice { until, .. }) if now.instant < until) {
            return;
        }
        let idle = self
            .setup
            .idle
            .as_ref()
            .zip(self.idle_from())
            .filter(|(_, since)| *since <= now.instant);
        let (rows, old_cover) = (self.setup.model.size.rows, self.cover.take());
        if old_cover.is_some() || idle.is_some() {
            self.plan = None;
        }
        self.cover = idle.map(|(idle, since)| {
            let page = idle.page(since, now);
            // Rows that stay the same go on scrolling.
            let mut content = match old_cover {
                Some(Cover::Idle { content, .. }) => content,
                _ => Content::new(rows, &[], now.instant),
            };
            content.set_lines(&page.lines, now.instant);
            Cover::Idle { content, page }
        });
    }
}
