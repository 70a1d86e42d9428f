//! Bytes that go to the device unchanged, and how the display gets the device back afterwards.

use std::collections::BTreeMap;

use super::lasting_verbs::LastingVerbs;
use super::takeover::Takeover;
use super::{Display, LinkState, Now, Refusal};
use crate::protocol::{Action, Frame, FrameCell, Wire};

impl Display {
    pub fn write_raw(&mut self, bytes: &[u8], now: Now) -> Result<(), Refusal> {
        self.outbox.check_queue_room(bytes.len())?;
        if bytes.is_empty() {
            return Ok(());
        }
        self.note_write(now);
        if self.link_state() == LinkState::Offline
            && let Some(held) = self.takeover.take_if(|it| !it.lasting_verbs.is_empty())
        {
            // Those verbs were waiting for the port. They will not be sent now, so paint their text.
            self.scene.edit().content.copy_all_rows(&held.screen());
            self.outbox.queue_reset();
        }
        self.prepare_for_takeover(now);
        if self.takeover.is_none() && self.link_state() == LinkState::Offline {
            self.leave_out_text_cleared_by(bytes, now);
        }
        self.outbox.queue_raw(bytes, now.instant);
        let new = || Takeover::for_raw(&self.setup.model, &self.frame, &self.screen, now.instant);
        let takeover = self.takeover.get_or_insert_with(new);
        if takeover.feed_raw(bytes, &mut self.scene.edit().content, now.instant) {
            self.outbox.note_raw_text();
        }
        self.redraw(now);
        Ok(())
    }

    /// The screen goes to the port before `raw` bytes. If they end the same without its text, that
    /// text is not sent, or it would be seen again when the port returns.
    fn leave_out_text_cleared_by(&mut self, bytes: &[u8], now: Now) {
        let cells = vec![FrameCell::BLANK; self.frame.cells.len()];
        let blank = Frame { cells, travelling: BTreeMap::new(), ..self.frame.clone() };
        let result =
            |frame| Takeover::new(self.model(), frame, now.instant).after(bytes, now.instant);
        if result(&blank) == result(&self.frame) {
            self.outbox.want(Some(&blank));
        }
    }

    /// Sends a verb that makes the device draw by itself, such as its clock or self-test.
    pub(super) fn send_drawing_verb(
        &mut self,
        (name, arguments): (&str, &str),
        mut action: Action,
        now: Now,
    ) {
        // `raw` bytes may have left a message open, and the verb would become a part of it.
        if self.takeover.as_ref().is_some_and(Takeover::is_midway) {
            let mut wire = Wire::default();
            self.outbox.encoder().end_open_message(&mut wire);
            wire.append(&action.wire);
            action.wire = wire;
        }
        let (bytes, lasting) = (action.wire.bytes(), action.lasting);
        // A lasting verb is sent when the port returns, and only if it still shows then.
        if lasting.is_none() || self.link_state() != LinkState::Offline {
            self.outbox.queue_verb(action);
        }
        let new = || Takeover::new(&self.setup.model, &self.frame, now.instant);
        let takeover = self.takeover.get_or_insert_with(new);
        takeover.feed_verb(&bytes, now.instant);
        if let Some(lasting) = lasting {
            takeover.lasting_verbs.add(name, arguments, lasting, now.wall);
        }
        self.redraw(now);
    }

    /// Draws the screen that `raw` bytes or a verb will act on. Nothing is painted after them, so a
    /// notice or the idle text would stay for good, and so would the dark half of a blink.
    pub(super) fn prepare_for_takeover(&mut self, now: Now) {
        if self.scene.overlay().is_some() {
            self.scene.edit().overlay = None;
        }
        self.scene.restart_blinking(now.instant);
        self.redraw(now);
    }

    /// Goes back to painting the device. Text that `raw` bytes left on it stays.
    pub(super) fn end_takeover(&mut self, now: Now) {
        if self.takeover.is_some() {
            self.share_rows_with_till(0..self.rows(), now);
        }
        self.take_device_back();
    }

    /// Like [`Display::end_takeover`], if the till's emulator has the rows already.
    pub(super) fn take_device_back(&mut self) {
        // A reload may have ended the takeover, and left its bytes in the queue.
        self.outbox.raw_text_replaced();
        if self.takeover.take().is_some() {
            self.outbox.queue_reset();
        }
    }

    pub(super) fn lasting_verbs(&self) -> LastingVerbs {
        self.takeover.as_ref().map(|takeover| takeover.lasting_verbs.clone()).unwrap_or_default()
    }

    /// Initialises the device and sends `verbs` again. Those that the model refuses are left out.
    pub(super) fn repeat_verbs(&mut self, verbs: &LastingVerbs, now: Now) {
        if verbs.is_empty() {
            return;
        }
        if self.takeover.take().is_some() {
            self.outbox.queue_reset();
        }
        self.redraw(now);
        // A marquee pushes the row's text out, so that older text would be seen again.
        let columns = self.frame.size.columns;
        for row in verbs.animated_rows() {
            for cell in self.frame.cells.iter_mut().skip(row.saturating_mul(columns)).take(columns)
            {
                cell.code = b' ';
                cell.user_glyph = false;
            }
        }
        self.outbox.want(Some(&self.frame));
        for (name, arguments) in verbs.commands(now.wall) {
            if let Ok(action) =
                self.outbox.encoder_mut().prepare_verb(name, &arguments, &self.frame)
                && action.lasting.is_some()
            {
                self.send_drawing_verb((name, &arguments), action, now);
            }
        }
        self.redraw(now);
    }
}
