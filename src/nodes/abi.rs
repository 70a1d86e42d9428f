//! Parses and builds those of the kernel's FUSE and CUSE messages that do not go through fuser, as
//! `linux/fuse.h` defines them. Numbers are in the machine's own byte order.

use nix::errno::Errno;

/// The smallest buffer that the kernel will read a request into.
pub const BUFFER_SIZE: usize = 8192;
/// This is more than the input can ever hold. After an answer of this full size the kernel would
/// ask for more, and the client's read could then block.
const LONGEST_READ: u32 = 1 << 16;
const MAJOR_VERSION: u32 = 7;
const MINOR_VERSION: u32 = 23;
const REQUEST_HEADER_SIZE: usize = 40;
const ANSWER_HEADER_SIZE: usize = 16;

const FORGET: u32 = 2;
const OPEN: u32 = 14;
const READ: u32 = 15;
const WRITE: u32 = 16;
const STATFS: u32 = 17;
const RELEASE: u32 = 18;
const FSYNC: u32 = 20;
const INTERRUPT: u32 = 36;
const DESTROY: u32 = 38;
const IOCTL: u32 = 39;
const POLL: u32 = 40;
const BATCH_FORGET: u32 = 42;
const CUSE_INIT: u32 = 4096;

const INIT_UNRESTRICTED_IOCTL: u32 = 1 << 0;
const IOCTL_RETRY: u32 = 1 << 2;
const IOCTL_32BIT: u32 = 1 << 3;
const POLL_WANTS_WAKING: u32 = 1 << 0;
const NOTIFY_POLL: i32 = 1;
/// The ID of a message to the kernel that answers no request.
pub const NOTIFICATION_ID: u64 = 0;

/// The body of an answer, or the caller's error.
pub type KernelAnswer = Result<Vec<u8>, Errno>;

/// One call that a client has made, as the kernel passes it on.
#[derive(Debug, PartialEq, Eq)]
pub struct KernelRequest<'a> {
    /// The answer has to carry this ID.
    pub id: u64,
    pub inode: u64,
    pub user: u32,
    pub operation: Operation<'a>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Operation<'a> {
    Init,
    Open,
    Release {
        handle: u64,
    },
    Read {
        size: usize,
        may_wait: bool,
    },
    Write(Write<'a>),
    Sync,
    Forget,
    Ioctl(Ioctl<'a>),
    /// If the caller is going to wait, `poll_id` is what to give to [`wake_poller`].
    Poll {
        handle: u64,
        poll_id: Option<u64>,
    },
    /// A signal has arrived for the caller of the request whose ID is `target`.
    Interrupt {
        target: u64,
    },
    Unknown,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Write<'a> {
    pub handle: u64,
    /// `None` for a handle that appends.
    pub offset: Option<u64>,
    pub bytes: &'a [u8],
}

/// An ioctl. The kernel does not know how much of the caller's memory a command uses, so it first
/// sends none, and repeats the call when [`ioctl_retry`] tells it.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Ioctl<'a> {
    pub command: u32,
    /// A value, or an address in the caller.
    pub argument: u64,
    /// What is at that address. Empty until [`ioctl_retry`] has asked for it.
    pub input: &'a [u8],
    /// How much can be written there. Zero until [`ioctl_retry`] has asked for room.
    pub output_size: usize,
    pub is_32_bit: bool,
}

pub fn u32_at(bytes: &[u8], offset: usize) -> Option<u32> {
    Some(u32::from_ne_bytes(*bytes.get(offset..)?.first_chunk()?))
}

fn u64_at(bytes: &[u8], offset: usize) -> Option<u64> {
    Some(u64::from_ne_bytes(*bytes.get(offset..)?.first_chunk()?))
}

pub fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_ne_bytes()).collect()
}

impl KernelRequest<'_> {
    /// Reads the request at the start of `buffer`, if there is one.
    pub fn parse(buffer: &[u8]) -> Option<KernelRequest<'_>> {
        let body = buffer.get(REQUEST_HEADER_SIZE..u32_at(buffer, 0)? as usize)?;
        let operation = parse_operation(u32_at(buffer, 4)?, body).unwrap_or(Operation::Unknown);
        let (id, inode) = (u64_at(buffer, 8)?, u64_at(buffer, 16)?);
        Some(KernelRequest { id, inode, user: u32_at(buffer, 24)?, operation })
    }
}

/// Zeroes the length of the request in `buffer`, so that [`KernelRequest::parse`] finds none.
pub fn erase(buffer: &mut [u8]) {
    buffer[..size_of::<u32>()].fill(0);
}

fn parse_operation(code: u32, body: &[u8]) -> Option<Operation<'_>> {
    Some(match code {
        CUSE_INIT if u32_at(body, 0)? == MAJOR_VERSION && u32_at(body, 4)? >= MINOR_VERSION => {
            Operation::Init
        }
        OPEN => Operation::Open,
        RELEASE => Operation::Release { handle: u64_at(body, 0)? },
        READ => Operation::Read {
            size: u32_at(body, 16)? as usize,
            may_wait: u32_at(body, 32)? & libc::O_NONBLOCK as u32 == 0,
        },
        WRITE => Operation::Write(Write {
            handle: u64_at(body, 0)?,
            offset: (u32_at(body, 32)? & libc::O_APPEND as u32 == 0).then_some(u64_at(body, 8)?),
            bytes: body.get(40..)?,
        }),
        FSYNC => Operation::Sync,
        FORGET | BATCH_FORGET => Operation::Forget,
        IOCTL => Operation::Ioctl(Ioctl {
            is_32_bit: u32_at(body, 8)? & IOCTL_32BIT != 0,
            command: u32_at(body, 12)?,
            argument: u64_at(body, 16)?,
            output_size: u32_at(body, 28)? as usize,
            input: body.get(32..)?,
        }),
        POLL => Operation::Poll {
            handle: u64_at(body, 0)?,
            poll_id: (u32_at(body, 16)? & POLL_WANTS_WAKING != 0).then_some(u64_at(body, 8)?),
        },
        INTERRUPT => Operation::Interrupt { target: u64_at(body, 0)? },
        _ => return None,
    })
}

/// A request for the mount's root that has no body.
fn request(code: u32, id: u64) -> Vec<u8> {
    let mut request = words(&[REQUEST_HEADER_SIZE as u32, code]);
    request.extend([id, fuser::INodeNo::ROOT.0].map(u64::to_ne_bytes).as_flattened());
    request.resize(REQUEST_HEADER_SIZE, 0);
    request
}

pub fn statfs_request(id: u64) -> Vec<u8> {
    request(STATFS, id)
}

/// Ends the fuser thread that reads it. The answer looks like a notification that the kernel refuses.
pub fn destroy_request() -> Vec<u8> {
    request(DESTROY, NOTIFICATION_ID)
}

/// The ID of the request that `answer` is for.
pub fn answered_id(answer: &[u8]) -> Option<u64> {
    u64_at(answer, 8)
}

fn message(id: u64, status: i32, body: &[u8]) -> Vec<u8> {
    let length = (ANSWER_HEADER_SIZE + body.len()) as u32;
    [&length.to_ne_bytes()[..], &status.to_ne_bytes(), &id.to_ne_bytes(), body].concat()
}

pub fn answer(id: u64, answer: KernelAnswer) -> Vec<u8> {
    match answer {
        Ok(body) => message(id, 0, &body),
        Err(errno) => message(id, -(errno as i32), &[]),
    }
}

pub fn wake_poller(poll_id: u64) -> Vec<u8> {
    message(NOTIFICATION_ID, NOTIFY_POLL, &poll_id.to_ne_bytes())
}

/// The body of the answer to [`Operation::Init`], which makes the device. A `major` of 0 lets the
/// kernel choose.
pub fn initialised(name: &str, major: u32, minor: u32, longest_write: u32) -> Vec<u8> {
    let protocol = [MAJOR_VERSION, MINOR_VERSION, 0, INIT_UNRESTRICTED_IOCTL];
    let device = [LONGEST_READ, longest_write, major, minor];
    let spare = [0; 10];
    [words(&protocol), words(&device), words(&spare), format!("DEVNAME={name}\0").into()].concat()
}

pub fn opened(handle: u64) -> Vec<u8> {
    [handle.to_ne_bytes(), [0; 8]].concat()
}

pub fn written(length: usize) -> Vec<u8> {
    words(&[length as u32, 0])
}

pub fn polled(events: libc::c_short) -> Vec<u8> {
    words(&[events as u32, 0])
}

pub fn ioctl_done(output: &[u8]) -> Vec<u8> {
    [&words(&[0; 4]), output].concat()
}

/// Asks for the same ioctl again, with `input` bytes from `address` or room for `output` there.
pub fn ioctl_retry(address: u64, input: usize, output: usize) -> Vec<u8> {
    let area_count = |length: usize| if length > 0 { 1 } else { 0 };
    let mut body = words(&[0, IOCTL_RETRY, area_count(input), area_count(output)]);
    for length in [input, output].into_iter().filter(|length| *length > 0) {
        body.extend([address, length as u64].map(u64::to_ne_bytes).as_flattened());
    }
    body
}
