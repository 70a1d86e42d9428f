//! When a notice or the idle text starts and ends.

use std::time::Instant;

use super::content::Content;
use super::scene::Overlay;
use super::{Display, Now};

impl Display {
    /// The lines of the notice that is showing. Empty if there is none.
    pub fn notice(&self) -> Vec<String> {
        match self.scene.overlay() {
            Some(Overlay::Notice { content, .. }) => content.lines(),
            _ => Vec::new(),
        }
    }

    /// A notice with no text ends the one that is showing.
    pub fn show_notice(&mut self, lines: &[String], now: Now) {
        let has_text = lines.iter().any(|line| !line.is_empty());
        let notice = has_text.then(|| Overlay::Notice {
            content: Content::new(self.model().size.rows, lines, now.instant),
            until: now.instant + self.scene.settings().notice_time,
        });
        self.write(now, |display| display.scene.edit().overlay = notice);
    }

    pub(super) fn is_idle(&self) -> bool {
        matches!(self.scene.overlay(), Some(Overlay::Idle { .. }))
    }

    pub(super) fn end_idling(&mut self) {
        if self.is_idle() {
            self.scene.edit().overlay = None;
        }
    }

    /// When an overlay next starts, changes or ends.
    pub(super) fn overlay_deadline(&self) -> Option<Instant> {
        match self.scene.overlay() {
            Some(Overlay::Notice { until, .. }) => Some(*until),
            Some(Overlay::Idle { page, .. }) => page.until,
            None => self.idle_start(),
        }
    }

    /// `None` if idling is not configured, or while the device draws by itself.
    fn idle_start(&self) -> Option<Instant> {
        if self.takeover.is_some() {
            return None;
        }
        Some(self.last_write.instant + self.setup.idle.as_ref()?.after)
    }

    pub(super) fn advance_overlay(&mut self, now: Now) {
        if matches!(self.scene.overlay(), Some(Overlay::Notice { until, .. }) if now.instant < *until)
        {
            return;
        }
        match (&self.setup.idle, self.idle_start()) {
            (Some(idle), Some(start)) if start <= now.instant => {
                let page = idle.page(start, now);
                let overlay = &mut self.scene.edit().overlay;
                // The last page's content is reused, so that rows which stay the same keep scrolling.
                let mut content = match overlay.take() {
                    Some(Overlay::Idle { content, .. }) => content,
                    _ => Content::new(self.setup.model.size.rows, &[], now.instant),
                };
                content.set_lines(&page.lines, now.instant);
                *overlay = Some(Overlay::Idle { content, page });
            }
            _ => {
                if self.scene.overlay().is_some() {
                    self.scene.edit().overlay = None;
                }
            }
        }
    }
}
